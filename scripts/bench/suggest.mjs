// What profiling every function of a library costs. The target is at most 1.5 times the plain run.
import { join } from 'node:path';
import { median } from '../median.mjs';
import { root as project } from '../setup.mjs';
import { alternate, printTable } from './engine/support.mjs';

const root = join(project, 'test/fixtures/toolchains');
const ROUNDS = { marked: 3000, immer: 80_000, semver: 3_000_000, 'date-fns-tz': 150_000 };

const rows = [];
for (const [library, rounds] of Object.entries(ROUNDS)) {
  if (process.argv[2] && process.argv[2] !== library) continue;
  const suggest = { folders: [root], include: [`node_modules/${library}`], exclude: [] };
  const pairs = await alternate(3, root, ['workloads.mjs', library, rounds], { targets: [], suggest });
  if (pairs.some(([plain, profiled]) => plain.stdout !== profiled.stdout))
    throw new Error(`${library} gave other results.`);
  const seconds = median(pairs.map(([plain]) => plain.ms)) / 1000;
  const ratio = (time) => `${median(pairs.map(([plain, profiled]) => profiled[time] / plain.ms)).toFixed(2)}×`;
  rows.push([library, pairs[0][1].report.profiled, `${seconds.toFixed(1)} s`, ratio('ms'), ratio('withReportMs')]);
}
printTable(['Library', 'Functions that ran', 'Plain', 'Profiled', 'With the report'], rows);
