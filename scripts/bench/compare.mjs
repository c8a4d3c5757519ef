// The speed-up that Memoscope predicts from one observed run, against the one that Compare then measures.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ensureBuilt, ensureInstalled, root } from '../setup.mjs';

const TARGET = 0.25;
const ROUNDS = 5;
const QUOTE = 'examples/src/shipping/quote.ts';
const MODULES = 'test/toolchains/node_modules';
const LIBRARIES = 'scripts/bench/compare/libraries.cjs';

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'memoscope-bench-')));
process.on('exit', () => rmSync(folder, { recursive: true }));
const [fib, shipping] = ['fib.js', 'shipping/main.js'].map((file) => join(folder, file));

const CASES = {
  'fib(32), 3': ['examples/src/fib.ts#fib --maxsize 3', fib, '32'],
  'routeCents, 32': [`${QUOTE}#routeCents --maxsize 32`, shipping],
  'routeCents, 191': [`${QUOTE}#routeCents --maxsize 191`, shipping],
  'packingCents, 128, structural': [`${QUOTE}#packingCents --key structural`, shipping],
  'semver satisfies, 512': [`${MODULES}/semver/functions/satisfies.js#satisfies --maxsize 512`, LIBRARIES, 'semver'],
  'date-fns format, 1,024': [`${MODULES}/date-fns/format.cjs#format --maxsize 1024`, LIBRARIES, 'date-fns'],
};

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const times = (ratio) => `${ratio.toFixed(2)}×`;

function compare([choice, ...program]) {
  const file = join(folder, 'report.json');
  const call = ['compare', ...choice.split(' '), '--rounds', ROUNDS, '--json', file, '--', process.execPath];
  execFileSync(process.execPath, ['dist/cli.js', ...call, ...program], { cwd: root, stdio: 'pipe' });
  return JSON.parse(readFileSync(file, 'utf8')).comparison;
}

ensureBuilt();
ensureInstalled(join(root, 'test/toolchains'));
// Compiled beforehand, since a loader's start-up would bring every ratio close to 1.
(await import('esbuild')).buildSync({
  entryPoints: ['fib.ts', 'shipping/main.ts'].map((file) => join(root, 'examples/src', file)),
  outdir: folder,
  bundle: true,
  sourcemap: true,
  platform: 'node',
});
console.log('| Function, maxsize | Predicted | Measured | Error | Saved: predicted, measured | Output |');
console.log('|---|---|---|---|---|---|');
const wanted = Object.entries(CASES).filter(([title]) => title.includes(process.argv[2] ?? ''));
let agreeing = 0;
for (const [title, call] of wanted) {
  const { speedup, predictedSpeedup, predictedSavedMs, baselineMs, cachedMs, stdout } = compare(call);
  const error = predictedSpeedup / speedup.median - 1;
  if (Math.abs(error) <= TARGET) agreeing++;
  const cells = [
    title,
    predictedSpeedup ? times(predictedSpeedup) : 'none',
    `${times(speedup.median)} (${times(speedup.low)} to ${times(speedup.high)})`,
    predictedSpeedup ? `${error > 0 ? '+' : ''}${Math.round(error * 100)}%` : '',
    [predictedSavedMs, median(baselineMs) - median(cachedMs)].map((ms) => `${Math.round(ms)} ms`).join(', '),
    stdout,
  ];
  console.log(`| ${cells.join(' | ')} |`);
}
console.log(`\n${agreeing} of ${wanted.length} predictions are within ${TARGET * 100}% of the measured speed-up.`);
