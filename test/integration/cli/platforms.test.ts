import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { readReport } from '../../../src/reports';
import { reported } from '../../support/cli';
import { useProjects } from '../../support/projects';

const CLI = join(__dirname, '../../../dist/cli.js');
const MAIN = 'const f = (a, b) => a + b; f(1, 2); f(1, 2); console.log(process.argv.slice(2).join());';

describe('the command line on any platform', () => {
  const project = useProjects();
  const withApostrophe = useProjects("it's ");
  const inTemp = (root, temp, line) =>
    spawnSync(process.execPath, [CLI, ...line.split(' ')], {
      cwd: root,
      env: { ...process.env, TMPDIR: temp, TEMP: temp },
    });

  it('takes its arguments as PowerShell passes them', async () => {
    const root = project({ 'a.js': MAIN });
    const compare = ['compare', 'a.js#f', '--key-by', 'a b', '--rounds', '2', '--json', 'out.json'];
    const { stdout, report } = await reported(root, [...compare, 'node', '--no-warnings', 'a.js', '--', '--json']);
    assert.deepEqual([stdout, report.functions[0].keyBy], ['--,--json\n', ['a', 'b']]);
    for (const sizes of [['71 72'], ['71', '72']]) {
      const run = await reported(root, [
        'run',
        '--observe',
        'a.js#f',
        '--at',
        ...sizes,
        '--json',
        'out.json',
        'node',
        'a.js',
      ]);
      assert.equal(run.report.functions[0].curve!.filter(({ maxsize }) => maxsize === 71 || maxsize === 72).length, 2);
    }
  });

  it("times a helper's edit whatever the temporary folder is called", () => {
    for (const temp of [withApostrophe({}), project({})]) {
      const root = project({ 'a.mjs': MAIN });
      inTemp(root, temp, 'compare a.mjs#f --cache small --rounds 2 --json out.json -- node a.mjs');
      assert.equal(readReport(join(root, 'out.json')).comparison!.exitCode, 'equal');
    }
  });

  it('removes the folder that a killed run has left, and none that may still be in use', () => {
    const [root, temp] = [project({ 'a.js': MAIN, 'kills.js': `process.kill(process.ppid, 'SIGKILL');` }), project({})];
    inTemp(root, temp, 'suggest -- node kills.js');
    const runFolders = () => readdirSync(temp).filter((name) => /^memoscope-(run|report)/.test(name));
    const [left] = runFolders();
    const [ofOtherMachine, oldReport] = [left.replace(/-\w{4}-(?=\w{6}$)/, '-zzzz-'), 'memoscope-report-abcdef'];
    for (const name of [ofOtherMachine, oldReport]) mkdirSync(join(temp, name));
    utimesSync(join(temp, oldReport), 0, 0);
    inTemp(root, temp, 'suggest -- node a.js');
    assert.deepEqual(runFolders(), [ofOtherMachine]);
  });
});
