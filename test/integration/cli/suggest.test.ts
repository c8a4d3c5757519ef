import assert from 'node:assert/strict';
import { once } from 'node:events';
import { join } from 'node:path';
import { readReport } from '../../../src/reports';
import { useProjects } from '../../support/projects';
import { reported, start } from '../../support/cli';
import { until } from '../../support/engine';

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

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe('memoscope suggest', () => {
  const project = useProjects();
  const suggest = async (options: string) => {
    const outcome = await reported(project(FILES), `suggest ${options}--json out.json -- node main.js`);
    return { ...outcome, names: outcome.report.functions.map(({ name }) => name.replace('exports.', '')) };
  };

  it("ranks the folder's repeating functions, and keeps the command's output and exit code", async () => {
    const { names, report, code, stdout, stderr } = await suggest('');
    assert.deepEqual([names, report.profiled, code, stdout], [['heavy', 'light'], 3, 3, 'done\n']);
    assert.match(stderr, /heavy +src\/heavy\.js:1 +safe if… +identity +40 +95% +~\d.* +~[\d.]+% +2$/m);
  });

  it('profiles what the globs choose, node_modules included', async () => {
    const { names } = await suggest('--include node_modules/dep/** --include src/*.js --exclude **/heavy.js ');
    assert.deepEqual(names.sort(), ['dep', 'light']);
  });

  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    it(`gives the figures so far on ${signal}, once the program has ended`, async function () {
      if (process.platform === 'win32') this.skip();
      // The program never loads these files. The check reads them until its time is up.
      const unused = Array.from({ length: 20 }, (_, index) => `./unused${index}.js`);
      const loads = unused.map((file) => `require('${file}').a`).join(' + ');
      const root = project({
        ...Object.fromEntries(unused.map((file) => [file, 'exports.a=[1,{b:2}];'.repeat(50_000)])),
        'main.js': `${work('heavy', 600_000).replace('return x;', `return n < 0 ? ${loads} : x;`)}
          for (let i = 0; i < 40; i++) exports.heavy(i % 2);
          console.log(String(process.pid));`,
      });
      const child = start(root, 'suggest --json out.json -- node main.js');
      const [exit, [printed]] = [once(child, 'exit'), await once(child.stdout, 'data')];
      await until(
        () => !isAlive(Number(printed)),
        () => 'the end of the program',
      );
      child.kill(signal);
      assert.deepEqual(await exit, [0, null]);
      const { functions, profiled, notes } = readReport(join(root, 'out.json'));
      assert.equal(profiled, 1);
      // On a busy machine, the analysis itself may be cut short.
      assert.match(
        functions[0]?.safety!.reasons[0].message ?? notes!.join(),
        /no time to check|analysis was interrupted/,
      );
    });
  }

  it('says when nothing is worth caching, and when nothing ran', async () => {
    assert.match((await suggest('--include src/fresh.js ')).stderr, /Nothing is worth caching among the 1 function/);
    assert.match((await suggest('--include lib/** ')).stderr, /No function .* ran/);
  });
});
