// What one chosen function adds to the load of a Vite page, and what observing adds to a function of about 2 µs there.
// `npm run bench -- pages [ROUNDS]`
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { require } from 'tsx/cjs/api';
import { median } from '../median.mjs';
import { ensureInstalled, root as project } from '../setup.mjs';
import { choose, folderWith, printTable } from './engine/support.mjs';

const { Run } = require('../../src/runs/run.ts', import.meta.url);
const { launchBrowser } = require('../../test/support/editor/browser.ts', import.meta.url);

const ROUNDS = Number(process.argv[2] ?? 7);
const MODULES = 40;
const CALLS = 500_000;
const fixtures = join(project, 'test/fixtures/browsers');
ensureInstalled(fixtures);

const parts = Array.from({ length: MODULES }, (_, n) => `Part${n}`);
const root = folderWith({
  'package.json': '{ "type": "module" }',
  'vite.config.js':
    "import react from '@vitejs/plugin-react';\nexport default { cacheDir: '.vite', plugins: [react()] };",
  'index.html': '<!doctype html><div id="app"></div><script type="module" src="/main.tsx"></script>',
  'work.ts': `export function work(key: number, steps: number): number {
    let sum = key;
    for (let i = 0; i < steps; i++) sum = Math.sqrt(sum + i);
    return sum;
  }`,
  ...Object.fromEntries(parts.map((name) => [`${name}.tsx`, `export const ${name} = () => <p>${name}</p>;`])),
  'main.tsx': `import { flushSync } from 'react-dom';
    import { createRoot } from 'react-dom/client';
    import { work } from './work';
    ${parts.map((name) => `import { ${name} } from './${name}';`).join('\n')}
    flushSync(() => createRoot(document.getElementById('app')!).render(<>${parts.map((name) => `<${name} />`).join('')}{work(1, 1)}</>));
    window.renderedMs = performance.now();
    window.timeCall = (steps: number, calls: number) => {
      const began = performance.now();
      let total = 0;
      for (let i = 0; i < calls; i++) total += work((i * 7919) % 5000, steps);
      return total && ((performance.now() - began) * 1e6) / calls;
    };`,
});
symlinkSync(join(fixtures, 'node_modules'), join(root, 'node_modules'), 'junction');

const browser = await launchBrowser();
let steps;

async function visit(options) {
  const run = options && (await Run.start(join(project, 'dist'), { root, ...options }));
  const env = { ...process.env, NO_COLOR: '1', ...run?.environment() };
  const args = ['node_modules/vite/bin/vite.js', '--port', '0'];
  const server = spawn(process.execPath, args, { cwd: root, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const url = await new Promise((resolve, reject) => {
    server.stdout.on('data', (text) => /http:\S+/.test(text) && resolve(/http:\S+/.exec(text)[0]));
    server.on('exit', () => reject(new Error('Vite ended before it listened.')));
  });
  const page = await browser.newPage();
  const renderedMs = async () => (await page.waitForFunction('window.renderedMs')).jsonValue();
  const figures = {};
  try {
    await page.goto(url);
    figures.firstMs = await renderedMs();
    await page.reload();
    figures.reloadMs = await renderedMs();
    const quickest = 'Math.min(...Array.from({ length: 100 }, () => timeCall(200, 1000)))';
    steps ??= Math.round((200 * 2000) / (await page.evaluate(quickest)));
    figures.coldNs = await page.evaluate(`timeCall(${steps}, ${CALLS})`);
    figures.warmNs = await page.evaluate(`timeCall(${steps}, ${CALLS})`);
    if (run) await page.evaluate('__memoscope__.exchange()');
  } finally {
    await page.close();
    server.kill();
  }
  await once(server, 'close');
  const [fn] = (await run?.finish())?.functions ?? [];
  if (run && fn.calls !== 2 * CALLS + 2) throw new Error(`${fn.calls} calls were counted.`);
  return { ...figures, reportedNs: fn?.time?.missNs };
}

// The first visit also bundles the dependencies.
await visit();
const pairs = [];
while (pairs.length < ROUNDS)
  pairs.push([await visit(), await visit(choose(root, 'work.ts', 'work', { mode: 'observe' }))]);
await browser.close();

const middle = (figure) => median(pairs.map(([plain, observed]) => figure(plain, observed)));
const load = (name, key) => [
  name,
  `${middle((plain) => plain[key]).toFixed(0)} ms`,
  `${middle((plain, observed) => observed[key] - plain[key]).toFixed(0)} ms more`,
];
const call = (name, key, observedKey = key) => [
  name,
  `${middle((plain) => plain[key]).toFixed(0)} ns`,
  `${middle((plain, observed) => observed[observedKey] / plain[key]).toFixed(2)}×`,
];
printTable(
  ['What', 'Plain', 'With one function observed'],
  [
    load('First load from a new dev server', 'firstMs'),
    load('Reload', 'reloadMs'),
    call('A call, among the first 500,000', 'coldNs'),
    call('A call, among the next 500,000', 'warmNs'),
    call("The call's time, as reported", 'warmNs', 'reportedNs'),
  ],
);
