// What one chosen function adds to a program that does nothing else.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { median } from '../median.mjs';
import { ensureNode, root as project } from '../setup.mjs';
import { alternate, choose, folderWith, printTable } from './engine/support.mjs';

const CODE = 'function f(x) { return x; }\nf(1);\n';
const TSX = ['--import', pathToFileURL(join(project, 'node_modules/tsx/dist/loader.mjs')).href];
const root = folderWith({
  'a.cjs': CODE,
  'a.mjs': CODE,
  'a.mts': CODE,
  'main.cjs': "require('./a.cjs');\n",
  'other.cjs': '',
});
const CASES = {
  CommonJS: ['a.cjs', ['a.cjs']],
  'CommonJS, required by the entry': ['a.cjs', ['main.cjs']],
  ESM: ['a.mjs', ['a.mjs']],
  tsx: ['a.mts', [...TSX, 'a.mts']],
  'No chosen file': ['a.cjs', ['other.cjs']],
};

const rows = [];
for (const [title, [file, args]] of Object.entries(CASES)) {
  const row = [title];
  for (const major of [20, 22, 24, 26]) {
    const pairs = await alternate(11, root, args, choose(root, file, 'f', { mode: 'try' }), ensureNode(major));
    const plainMs = median(pairs.map(([plain]) => plain.ms));
    row.push(`${plainMs.toFixed(0)} + ${median(pairs.map(([plain, tried]) => tried.ms - plain.ms)).toFixed(0)} ms`);
  }
  rows.push(row);
}
printTable(['Plain + added', 'Node 20', 'Node 22', 'Node 24', 'Node 26'], rows);
