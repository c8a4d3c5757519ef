// Whether `suggest` finds the place at which a library's maintainers put their cache, once that is taken out.
// `npm run bench -- maintainers [--rounds N] [NAME...]`
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { cacheFolder } from '../setup.mjs';
import { prepare } from './corpus/maintainers.mjs';
import { printTable, timeRun } from './engine/support.mjs';

const TOP = 3;

/** Gives the rank of the first suggestion at one of the places, from 1, or why there is none. */
async function rankOf({ name, cwd, command, place }, expected) {
  const suggest = { folders: [cwd], include: [], exclude: [] };
  const { stdout, report } = await timeRun(cwd, command.slice(1), { targets: [], suggest });
  if (stdout !== expected) throw new Error(`${name} gave another output under suggest.`);
  const isAtPlace = (fn) => place.includes(`${fn.file}#${fn.name.split('@')[0]}`);
  return report.functions.findIndex(isAtPlace) + 1 || (report.passedOver.find(isAtPlace)?.why ?? 'not run');
}

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '3' } },
  allowPositionals: true,
});
const results = [];
for (const library of await prepare(positionals, join(cacheFolder, 'corpus/ranking'))) {
  const { stdout } = await timeRun(library.cwd, library.command.slice(1));
  const ranks = [];
  while (ranks.length < Number(values.rounds)) ranks.push(await rankOf(library, stdout));
  results.push({ ...library, ranks, isFound: ranks.every((rank) => rank <= TOP) });
}
printTable(
  ['Library', "The maintainers' place", 'Rank in each run', 'Tuned on'],
  results.map(({ name, place, ranks, heldOut }) => [
    name,
    place[0].split('#')[1],
    ranks.join(', '),
    heldOut ? 'no' : 'yes',
  ]),
);
for (const heldOut of [false, true]) {
  const group = results.filter((result) => result.heldOut === heldOut);
  const found = group.filter(({ isFound }) => isFound).length;
  console.log(`${heldOut ? 'Held out' : 'Tuned on'}: ${found} of ${group.length} in the top ${TOP} on every run.`);
}
