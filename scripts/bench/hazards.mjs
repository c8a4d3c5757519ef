// Optimizes generated programs on one input, and compares their output on another. The default sees a calm input, and
// `--accept verified` one whose hazards do not show. `npm run bench -- hazards [--programs N] [--seed N]`
import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { require } from 'tsx/cjs/api';
import { root } from '../setup.mjs';
import { folderWith, printTable } from './engine/support.mjs';

const { hazard, programOf } = require('../../test/support/generated-hazards.ts', import.meta.url);
const { values } = parseArgs({
  options: { programs: { type: 'string', default: '40' }, seed: { type: 'string', default: '1' } },
});
const hazards = fc.sample(hazard, { seed: Number(values.seed), numRuns: Number(values.programs), unbiased: true });
const node = (cwd, ...args) => execFileSync(process.execPath, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

function search(accept, input) {
  const counts = { kept: 0, changed: 0 };
  for (const each of hazards) {
    const folder = folderWith(programOf([each], { steps: 2e5, calls: 80 }));
    const expected = node(folder, 'main.js', 'shown');
    const flags = ['--accept', accept, '--write', '--json', 'out.json'];
    node(folder, join(root, 'dist/cli.js'), 'optimize', ...flags, '--', 'node', 'main.js', input);
    counts.kept += JSON.parse(readFileSync(join(folder, 'out.json'), 'utf8')).optimization.kept.length;
    if (node(folder, 'main.js', 'shown') === expected) continue;
    counts.changed++;
    console.error(`Changed with --accept ${accept}:`, each, readFileSync(join(folder, 'lib0.js'), 'utf8'));
    process.exitCode = 1;
  }
  return [accept, input, hazards.length, counts.kept, counts.changed];
}

printTable(
  ['Accepted', 'Optimized on', 'Programs', 'Caches written', 'Changed on the other input'],
  [search('safe', 'calm'), search('verified', 'hidden')],
);
