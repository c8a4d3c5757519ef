// What sleeping probes cost a library when all of its files are open in the editor.
// `npm run bench -- sleeping [--rounds N] [NAME...]`
import { cpSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { median } from '../median.mjs';
import { root as project } from '../setup.mjs';
import { alternate, folderWith, printTable } from './engine/support.mjs';

/** Where each library has its source, and the rounds that take it a few seconds. */
const LIBRARIES = {
  marked: ['src', 3000],
  immer: ['src', 80_000],
  semver: ['.', 1_500_000],
  'date-fns-tz': ['dist/esm', 150_000],
};

const fixtures = join(project, 'test/fixtures/toolchains');
const root = folderWith({
  'workloads.mjs': readFileSync(join(fixtures, 'workloads.mjs')),
  'main.mjs': `import './workloads.mjs';
    const { user, system } = process.cpuUsage();
    console.log(user + system);`,
});
const results = ({ stdout }) => stdout.split('\n')[0];
const processorTime = ({ stdout }) => Number(stdout.split('\n')[1]);
const modules = join(root, 'node_modules');
for (const name of [...Object.keys(LIBRARIES), 'date-fns'])
  cpSync(join(fixtures, 'node_modules', name), join(modules, name), { recursive: true });

// marked ships its TypeScript only inside its source map.
const mapFile = join(modules, 'marked/lib/marked.esm.js.map');
const { sources, sourcesContent } = JSON.parse(readFileSync(mapFile, 'utf8'));
mkdirSync(join(modules, 'marked/src'));
for (const [index, source] of sources.entries()) writeFileSync(join(dirname(mapFile), source), sourcesContent[index]);

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '5' } },
  allowPositionals: true,
});
const rows = [];
for (const library of positionals.length > 0 ? positionals : Object.keys(LIBRARIES)) {
  if (!LIBRARIES[library]) throw new Error(`Choose from: ${Object.keys(LIBRARIES).join(', ')}.`);
  const [source, rounds] = LIBRARIES[library];
  const folder = join(modules, library, source);
  const sleeping = readdirSync(folder, { recursive: true })
    .filter((file) => /(?<!\.d)\.[jt]s$/.test(file))
    .map((file) => join(folder, file));
  const options = { targets: [], loader: { sleeping } };
  const pairs = await alternate(Number(values.rounds), root, ['main.mjs', library, rounds], options);
  if (pairs.some(([plain, probed]) => results(plain) !== results(probed)))
    throw new Error(`${library} gave other results.`);
  const { instrumented } = pairs[0][1].report;
  if (!instrumented) throw new Error(`${library} got no probes.`);
  const seconds = median(pairs.map(([plain]) => plain.ms)) / 1000;
  const ratio = (time) => `${median(pairs.map(([plain, probed]) => time(probed) / time(plain))).toFixed(2)}×`;
  rows.push([library, instrumented, `${seconds.toFixed(1)} s`, ratio(({ ms }) => ms), ratio(processorTime)]);
}
printTable(['Library', 'Sleeping probes', 'Plain', 'With them', 'Processor time'], rows);
