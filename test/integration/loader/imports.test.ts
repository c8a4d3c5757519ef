import assert from 'node:assert/strict';
import { instrument } from '../../../src/instrument';
import { reported } from '../../support/cli';
import { assertHas, profile, target } from '../../support/engine';
import { nodeOf, nodesAmong } from '../../support/nodes';
import { useProjects } from '../../support/projects';

const TWICE = 'function twice(n) { return n * 2; }\nconsole.log(twice(1), twice(1));';

describe('imports', () => {
  const project = useProjects();

  it('that are mistyped keep their error, and the report has the exit code', async () => {
    const root = project({ 'main.mjs': `import './nope.mjs';\n${TWICE}` });
    const { code, stderr, report } = await reported(root, 'run --try main.mjs#twice --json out.json -- node main.mjs');
    assert.deepEqual([code, report.exit], [1, 1]);
    assert.match(stderr, /ERR_MODULE_NOT_FOUND.*nope\.mjs[^]*failed with exit code 1/);
  });

  for (const version of nodesAmong(20)) {
    it("that are mistyped show their error in a debugger's console", async () => {
      const root = project({
        'main.mjs': `import './nope.mjs';\n${TWICE}`,
        'debugger.cjs': `const session = new (require('node:inspector').Session)();
        session.connect();
        session.on('Runtime.consoleAPICalled', ({ params }) => require('node:fs').writeSync(1, params.args[0].value));
        session.post('Runtime.enable');`,
      });
      const node = await nodeOf(version);
      const args = ['--require', './debugger.cjs', 'main.mjs'];
      const { stdout } = await profile(root, { targets: [target(root, 'main.mjs#twice')], live: true, node, args });
      assert.match(stdout, /ERR_MODULE_NOT_FOUND.*nope\.mjs/);
    });
  }

  for (const version of nodesAmong(26)) {
    it('of the source phase are counted', async () => {
      const root = project({
        'main.mjs': `import source empty from './empty.wasm';\n${TWICE}`,
        'empty.wasm': '\0asm\x01\0\0\0',
      });
      const node = await nodeOf(version);
      const { fn, stdout, stderr } = await profile(root, {
        targets: [target(root, 'main.mjs#twice')],
        node,
        args: ['main.mjs'],
      });
      assert.equal(stdout, '2 2\n', stderr);
      assertHas(fn, { hits: 1, misses: 1 });
    });
  }

  for (const file of ['/a.mjs', '/a.ts']) {
    it(`of any phase are parsed in ${file}`, () => {
      const phases = `import source a from 'a'; import defer * as b from 'b'; import.source('c'); import.defer('d');`;
      const sources = [{ file, chosen: ['twice'], marks: [] }];
      const { probed } = instrument({ code: phases + TWICE, file, sources, mapToItself: false });
      assert.deepEqual(probed, [{ file, names: ['twice'] }]);
    });
  }
});
