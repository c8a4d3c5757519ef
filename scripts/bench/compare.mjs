// The speed-up that Memoscope predicts from one observed run, against the one that Compare then measures.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ensureBuilt, ensureInstalled, root } from '../setup.mjs';

const TARGET = 0.25;
const QUOTE = 'examples/src/shipping/quote.ts';
const SHIPPING = '--import tsx examples/src/shipping/main.ts';
const MODULES = 'test/toolchains/node_modules';
const LIBRARIES = 'scripts/bench/compare/libraries.cjs';

const CASES = {
  'fib(39), 3': ['examples/src/fib.ts#fib --maxsize 3', '--import tsx examples/src/fib.ts 39'],
  'routeCents, 32': [`${QUOTE}#routeCents --maxsize 32`, SHIPPING],
  'routeCents and packingCents, 191, structural': [
    `${QUOTE}#routeCents ${QUOTE}#packingCents --maxsize 191 --key structural`,
    SHIPPING,
  ],
  'semver satisfies, 512': [`${MODULES}/semver/functions/satisfies.js#satisfies --maxsize 512`, `${LIBRARIES} semver`],
  'date-fns format, 256': [`${MODULES}/date-fns/format.cjs#format --maxsize 256`, `${LIBRARIES} date-fns`],
};

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const times = (ratio) => `${ratio.toFixed(2)}×`;

function compare(choice, program) {
  const folder = mkdtempSync(join(tmpdir(), 'memoscope-bench-'));
  const file = join(folder, 'report.json');
  try {
    const call = ['compare', ...choice.split(' '), '--json', file, '--', process.execPath, ...program.split(' ')];
    execFileSync(process.execPath, ['dist/cli.js', ...call], { cwd: root, stdio: ['ignore', 'ignore', 'pipe'] });
    return JSON.parse(readFileSync(file, 'utf8')).comparison;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

ensureBuilt();
ensureInstalled(join(root, 'test/toolchains'));
console.log('| Function, maxsize | Predicted | Measured | Error | Saved: predicted, measured | Output |');
console.log('|---|---|---|---|---|---|');
const wanted = Object.entries(CASES).filter(([title]) => title.includes(process.argv[2] ?? ''));
let agreeing = 0;
for (const [title, [choice, program]] of wanted) {
  const { speedup, predictedSpeedup, predictedSavedMs, baselineMs, cachedMs, stdout } = compare(choice, program);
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
