// `npm run bench -- trace FILE [SIZES]` gives each policy's hits for a file with one key on each line.
import { resolve } from 'node:path';
import { choose, folderWith, printTable, timeRun } from './engine/support.mjs';

const [file, sizes = '75,300,1200,3000'] = process.argv.slice(2);
if (!file) {
  console.log('This one needs a trace: npm run bench -- trace FILE [SIZES]');
  process.exit();
}
const at = sizes.split(',').map(Number);
const root = folderWith({
  'a.js': `const page = (key) => key;\nrequire('fs').readFileSync(process.argv[2], 'utf8').match(/\\S+/g).forEach(page);`,
});
const { report } = await timeRun(root, ['a.js', resolve(file)], { ...choose(root, 'a.js', 'page'), at });
const { policies } = report.functions[0];
const hitsAt = (size) => Object.values(policies).map((curve) => curve.find(({ maxsize }) => maxsize === size).hits);
printTable(
  ['maxsize', ...Object.keys(policies)],
  at.map((size) => [size, ...hitsAt(size)]),
);
