// Memory as the keys grow tenfold, and the estimate of an entry against the heap.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { root as project } from '../setup.mjs';
import { choose, folderWith, printTable, timeRun } from './engine/support.mjs';

const PEAK = "process.on('exit', () => require('fs').writeSync(1, `${process.resourceUsage().maxRSS} `));";
const GROWING = { Integers: ['i', 2e6], 'Strings of 300 characters': ['"x".repeat(292) + i', 2e6] };

function peaks(key, count) {
  const root = folderWith({
    'peak.cjs': PEAK,
    'a.js': `const f = (x) => 1; for (let i = 0; i < ${count}; i++) f(${key});`,
  });
  const node = [process.execPath, '--require', './peak.cjs'];
  const args = [...node.slice(1), join(project, 'dist/cli.js'), 'run', '--observe', 'a.js#f', '--', ...node, 'a.js'];
  const began = performance.now();
  const megabytes = spawnSync(node[0], args, { cwd: root, encoding: 'utf8' })
    .stdout.trim()
    .split(' ')
    .map((kB) => kB / 1000);
  return [megabytes[0], megabytes.at(-1), (performance.now() - began) / 1000];
}

const growth = Object.entries(GROWING).map(([title, [key, count]]) => {
  const [few, many] = [peaks(key, count), peaks(key, 10 * count)];
  const cells = ['MB', 'MB', 's'].map(
    (unit, at) => `${few[at].toFixed(0)} → ${many[at].toFixed(0)} ${unit} (${(many[at] / few[at]).toFixed(2)}×)`,
  );
  return [`${title}, ${count / 1e6} → ${count / 1e5} million`, ...cells];
});
printTable(['Distinct keys', 'Program', 'Memoscope', 'Time'], growth);

const ENTRIES = 50_000;
const SHAPES = {
  'Integer to integer': ['(n) => n + 1', 'i'],
  'Three numbers to a float': ['(a, b, c) => a / 7 + b + c', 'i, 2, 3'],
  'String to string': ['(text) => Buffer.from(text.repeat(9)).toString()', '`key-${i}`'],
  'Integer to object': ['(n) => ({ id: n, name: `user ${n}`, tags: [n, n + 1], address: { zip: n } })', 'i'],
  'Object to array': ['(box) => Array.from({ length: 50 }, (_, n) => n + box.i)', '{ i, j: 1 }'],
};
const estimates = [];
for (const [title, [fn, values]] of Object.entries(SHAPES)) {
  const calls = `for (let i = 0; i < ${ENTRIES}; i++) f(${values});`;
  const root = folderWith({
    'a.js': `const f = ${fn};\n${calls}`,
    'heap.js': `const used = () => (gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
      const { memoize } = require(${JSON.stringify(join(project, 'src/cache/small.ts'))});
      const f = memoize(${fn}, { maxsize: ${ENTRIES}, usesThis: false }), before = used();
      ${calls}
      console.log((used() - before) / f.cacheInfo().currsize);`,
  });
  const { entryBytes } = (await timeRun(root, ['a.js'], choose(root, 'a.js', 'f'))).report.functions[0];
  const loader = join(project, 'node_modules/tsx/dist/cjs/index.cjs');
  const measured = Number((await timeRun(root, ['--expose-gc', '--require', loader, 'heap.js'])).stdout);
  estimates.push([title, `${entryBytes} B`, `${measured.toFixed(0)} B`, `${(entryBytes / measured).toFixed(2)}×`]);
}
printTable(['Entry', 'Estimate', 'Heap', 'Ratio'], estimates);
