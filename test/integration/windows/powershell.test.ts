import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { POWERSHELL, POWERSHELL_VARIABLES } from '../../../scripts/powershell.mjs';
import { shellWords } from '../../../src/extension/programs/command-line';
import { DIST } from '../../support/engine';
import { useProjects } from '../../support/projects';

const FILES = {
  // npm installs a command for PowerShell as a script that passes its arguments on in this way.
  'memoscope.ps1': `& node '${join(DIST, 'cli.js')}' $args\nexit $LASTEXITCODE\n`,
  'a.js': 'const f = (a, b) => a + b; [1, 1].map((x) => f(x, 2)); console.log(process.argv.slice(2).join());',
};

describe('PowerShell', () => {
  const project = useProjects("it's a project ");
  function typed(root, line) {
    const [shell, ...args] = shellWords(line, POWERSHELL);
    const env = { ...process.env, ...POWERSHELL_VARIABLES, MEMOSCOPE_COMMAND: line };
    return spawnSync(shell, args, { cwd: root, env, encoding: 'utf8' });
  }

  it("runs the manual's commands, although it swallows the dashes and splits lists", () => {
    const root = project(FILES);
    const reportOf = (line) => {
      const { status, stderr } = typed(root, `./memoscope.ps1 ${line}`);
      assert.equal(status, 0, stderr);
      return JSON.parse(readFileSync(join(root, 'out.json'), 'utf8'));
    };
    const [compared] = reportOf('compare a.js#f --key-by a,b --rounds 2 --json out.json -- node a.js').functions;
    assert.deepEqual([compared.keyBy, compared.hits], [['a', 'b'], 1]);
    const run = reportOf(`run --observe a.js#f --try 'a.js#<map callback>' --at 71,72 --json out.json -- node a.js`);
    assert.deepEqual(run.functions.map(({ name }) => name).sort(), ['<map callback>', 'f']);
    assert.ok([71, 72].every((size) => run.functions[0].curve.some(({ maxsize }) => maxsize === size)));
    const { optimization } = reportOf('optimize --test "node a.js" --write --json out.json -- node --no-warnings a.js');
    assert.equal(optimization.test, 'node a.js');
  });

  it("gives a repeated command's exit code, and a failure for one that is not found", () => {
    const root = project(FILES);
    const lines = ['node a.js', 'node -e "process.exit(3)"', 'no-such-command', 'node a.js; no-such-command'];
    assert.deepEqual(
      lines.map((line) => typed(root, line).status),
      [0, 3, 1, 1],
    );
  });
});
