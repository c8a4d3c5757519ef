// The speed-up that Memoscope predicts from one observed run, against the one that Compare then measures.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from '../median.mjs';
import { ensureBuilt, ensureInstalled, root } from '../setup.mjs';

const ROUNDS = 5;
const QUOTE = 'examples/src/shipping/quote.ts';
const MODULES = 'test/fixtures/toolchains/node_modules';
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

const times = (ratio) => `${ratio.toFixed(2)}×`;

/** Compare's own figures, and the same from the processor time of its runs. */
function compare([choice, ...program]) {
  const file = join(folder, 'report.json');
  const call = ['dist/cli.js', 'compare', ...choice.split(' '), '--rounds', ROUNDS, '--json', file];
  execFileSync(process.execPath, [...call, '--', process.execPath, ...program], { cwd: root, stdio: 'pipe' });
  const { comparison } = JSON.parse(readFileSync(file, 'utf8'));
  const { speedup, predictedSpeedup, predictedSavedMs, processorMs, stdout } = comparison;
  const [plain, cached] = [processorMs.baseline.median, processorMs.cached.median];
  const clock = { predicted: predictedSpeedup, measured: speedup.median };
  const processor = { predicted: plain / (plain - predictedSavedMs), measured: plain / cached };
  return { clock, processor, speedup, stdout };
}

const errorOf = ({ predicted, measured }) => predicted / measured - 1;

function cellsOf(result, spread = '') {
  if (!(result.predicted > 0)) return ['none', times(result.measured) + spread, ''];
  const error = Math.round(errorOf(result) * 100);
  return [times(result.predicted), times(result.measured) + spread, `${error > 0 ? '+' : ''}${error}%`];
}

ensureBuilt();
ensureInstalled(join(root, 'test/fixtures/toolchains'));
// Compiled beforehand, since a loader's start-up would bring every ratio close to 1.
(await import('esbuild')).buildSync({
  entryPoints: ['fib.ts', 'shipping/main.ts'].map((file) => join(root, 'examples/src', file)),
  outdir: folder,
  bundle: true,
  sourcemap: true,
  platform: 'node',
});
const row = (cells) => console.log(`| ${cells.join(' | ')} |`);
const columns = ['Clock', 'Processor'].flatMap((kind) => [`${kind}: predicted`, 'measured', 'error']);
row(['Function, maxsize', ...columns, 'Output']);
row(Array(columns.length + 2).fill('---'));
const results = [];
for (const [title, call] of Object.entries(CASES).filter(([title]) => title.includes(process.argv[2] ?? ''))) {
  const { clock, processor, speedup, stdout } = compare(call);
  results.push({ clock, processor });
  row([title, ...cellsOf(clock, ` (${times(speedup.low)} to ${times(speedup.high)})`), ...cellsOf(processor), stdout]);
}
console.log();
for (const kind of ['clock', 'processor']) {
  const error = median(results.map((result) => Math.abs(errorOf(result[kind]))).filter(Number.isFinite));
  console.log(`By ${kind} time, the median error is ${Math.round(error * 100)}%.`);
}
