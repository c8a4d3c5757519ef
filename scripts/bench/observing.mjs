// What observing adds to a function of about 2 µs.
import { median } from '../median.mjs';
import { alternate, choose, folderWith, printTable, timeRun } from './engine/support.mjs';

const CALLS = 1_000_000;
const KEYS = {
  Integers: 'Array.from({ length: 5000 }, (_, n) => n)',
  Strings: 'Array.from({ length: 5000 }, (_, n) => `user-${n}@example`)',
  Objects: 'Array.from({ length: 5000 }, (_, n) => ({ n }))',
};
const program = (keys) => `const steps = Number(process.argv[2]);
function f(key) { let sum = key ? 1 : 2; for (let i = 0; i < steps; i++) sum = Math.sqrt(sum + i); return sum; }
const keys = ${keys};
let total = f(keys[0]);
for (const half of [1, 2]) {
  const began = performance.now();
  for (let i = 0; i < ${CALLS}; i++) total += f(keys[(i * 7919) % 5000]);
  console.log(total && ((performance.now() - began) * 1e6) / ${CALLS});
}`;
const nanoseconds = ({ stdout }, half) => Number(stdout.split('\n')[half]);

const root = folderWith(Object.fromEntries(Object.entries(KEYS).map(([kind, keys]) => [`${kind}.js`, program(keys)])));
const steps = Math.round((200 * 2000) / nanoseconds(await timeRun(root, ['Integers.js', '200']), 1));
const rows = [];
for (const kind of Object.keys(KEYS)) {
  const pairs = await alternate(3, root, [`${kind}.js`, steps], choose(root, `${kind}.js`, 'f', { mode: 'observe' }));
  const ratio = (half) =>
    median(pairs.map(([plain, observed]) => nanoseconds(observed, half) / nanoseconds(plain, half)));
  const plainNs = median(pairs.map(([plain]) => nanoseconds(plain, 1)));
  rows.push([kind, `${plainNs.toFixed(0)} ns`, `${ratio(0).toFixed(2)}×`, `${ratio(1).toFixed(2)}×`]);
}
printTable(['Keys', 'Plain call', 'First million calls', 'Second million'], rows);
