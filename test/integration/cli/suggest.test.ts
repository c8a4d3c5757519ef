import assert from 'node:assert/strict';
import { useProjects } from '../../support/projects';
import { reported } from '../../support/cli';

const work = (name: string, turns: number): string => `exports.${name} = function ${name}(n) {
  let x = n;
  for (let i = 0; i < ${turns}; i++) x = (x * 31 + i) % 1000003;
  return x;
};`;

const FILES = {
  'src/heavy.js': work('heavy', 600_000),
  'src/light.js': work('light', 100_000),
  'src/fresh.js': work('fresh', 100_000),
  'node_modules/dep/index.js': work('dep', 200_000),
  'main.js': `const all = Object.assign({}, ...['./src/heavy', './src/light', './src/fresh', 'dep'].map(require));
    for (let i = 0; i < 40; i++) all.light(i % 2), all.heavy(i % 2), all.dep(i % 2), all.fresh(i);
    console.log('done');
    process.exitCode = 3;`,
};

describe('memoscope suggest', () => {
  const project = useProjects();
  const suggest = async (options: string) => {
    const outcome = await reported(project(FILES), `suggest ${options}--json out.json -- node main.js`);
    return { ...outcome, names: outcome.report.functions.map(({ name }) => name.replace('exports.', '')) };
  };

  it("ranks the folder's repeating functions, and keeps the command's output and exit code", async () => {
    const { names, report, code, stdout, stderr } = await suggest('');
    assert.deepEqual([names, report.profiled, code, stdout], [['heavy', 'light'], 3, 3, 'done\n']);
    assert.match(stderr, /heavy +src\/heavy\.js:1 +safe +identity +40 +95% +~\d.* +~[\d.]+% +2$/m);
  });

  it('profiles what the globs choose, node_modules included', async () => {
    const { names } = await suggest('--include node_modules/dep/** --include src/*.js --exclude **/heavy.js ');
    assert.deepEqual(names.sort(), ['dep', 'light']);
  });

  it('says when nothing is worth caching, and when nothing ran', async () => {
    assert.match((await suggest('--include src/fresh.js ')).stderr, /Nothing is worth caching among the 1 function/);
    assert.match((await suggest('--include lib/** ')).stderr, /No function .* ran/);
  });
});
