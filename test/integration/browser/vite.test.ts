import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { assertHas, target } from '../../support/engine';
import {
  DevServer,
  FIB,
  edit,
  html,
  pageShows,
  useTabs,
  useWebProjects,
  viteArgs,
  viteConfig,
} from '../../support/pages';

describe('a page that Vite serves', () => {
  const project = useWebProjects();
  const open = useTabs();
  afterEach(DevServer.stopAll);

  for (const version of ['vite5', 'vite6', 'vite7', 'vite']) {
    it(`is counted exactly under ${version}: workers, a hot update, a reload and a second tab`, async () => {
      const root = project({
        'vite.config.js': viteConfig('', "root: 'client', base: '/shop/'"),
        'client/index.html': html('/src/main.ts'),
        'client/src/fib.ts': FIB,
        'client/src/plain.js': "import './fib';\nexport const double = (n) => 2 * n;\n",
        'client/src/worker.ts': "import { fib } from './fib';\npostMessage(fib(10));",
        'client/src/main.ts': `import { fib } from './fib';
          import { double } from './plain.js';
          const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
          worker.onmessage = ({ data }) => {
            worker.terminate();
            document.body.textContent = ['first', fib(20), data, double(1), double(1)].join(' ');
          };
          import.meta.hot!.accept();`,
      });
      const targets = [target(root, 'client/src/fib.ts#fib'), target(root, 'client/src/plain.js#double')];
      const server = await DevServer.start(root, { args: viteArgs(version), targets });
      const page = await open(server.url);
      await pageShows(page, 'first 6765 55 2 2');
      await server.shows({ fib: { hits: 18 + 8, misses: 21 + 11 }, double: { hits: 1, misses: 1 } });

      edit(root, 'client/src/main.ts', 'first', 'second');
      await pageShows(page, 'second');
      await server.shows({ fib: { hits: 26 + 1 + 8, misses: 32 + 11 } });
      await page.reload();
      // The entries of the page before the reload are gone with it.
      await server.shows({ double: { misses: 2, currsize: 1 } });
      await pageShows(await open(server.url), 'second');
      await server.shows({ double: { misses: 3, currsize: 2, currsizes: [1, 1] } });
      await server.shows({ fib: { hits: 35 + 2 * 26, misses: 43 + 2 * 32 } });
      const { fn, report } = await server.stop();
      assertHas(fn, { file: 'client/src/fib.ts', line: 1, calls: 194 });
      // Killing the server just after a call rightly gives the caution that calls may be missing.
      assert.doesNotMatch(JSON.stringify(report), /calls are missing/);
    });
  }

  it('is counted behind a proxy that passes on only its base', async () => {
    const root = project({
      'vite.config.js': viteConfig('', "base: '/shop/', server: { host: '127.0.0.1' }"),
      'index.html': html('/main.ts'),
      'main.ts': `${FIB}document.body.textContent = String(fib(20));`,
    });
    const server = await DevServer.start(root, { args: viteArgs(), targets: [target(root, 'main.ts#fib')] });
    const proxy = createServer((incoming, response) => {
      const { url, method, headers } = incoming;
      if (!url!.startsWith('/shop/')) return void response.writeHead(404).end();
      const passed = request(new URL(url!, server.url), { method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode!, answer.headers)),
      );
      incoming.pipe(passed.on('error', () => response.destroy()));
    }).unref();
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    await pageShows(await open(`http://127.0.0.1:${(proxy.address() as AddressInfo).port}/shop/`), '6765');
    await server.shows({ fib: { hits: 18, misses: 21 } });
    proxy.close();
  });

  it('is counted over HTTPS, which Vite serves by HTTP/2', async () => {
    const root = project({
      // webpack-dev-server brings the package.
      'vite.config.js': viteConfig(
        "import { generate } from 'selfsigned';\nconst { private: key, cert } = await generate();",
        'server: { https: { key, cert } }',
      ),
      'index.html': html('/main.ts'),
      'main.ts': `const square = (n: number): number => n * n;
        for (let i = 0; i < 50_000; i++) square(i % 100);
        document.body.textContent = performance.getEntriesByType('navigation')[0].nextHopProtocol;`,
    });
    const server = await DevServer.start(root, { args: viteArgs(), targets: [target(root, 'main.ts#square')] });
    await pageShows(await open(server.url), 'h2');
    await server.shows({ square: { hits: 49_900, misses: 100 } });
  });

  it('wakes a sleeping probe when its function is chosen, without a reload', async () => {
    const root = project({
      'vite.config.js': viteConfig(),
      'index.html': html('/main.ts'),
      'main.ts': `import { fib } from './fib';
        document.body.textContent = String(fib(25));
        document.onclick = () => fib(20);`,
      'fib.ts': FIB,
    });
    const loader = { sleeping: [join(root, 'fib.ts')] };
    const server = await DevServer.start(root, { args: viteArgs(), targets: [], loader });
    const page = await open(server.url);
    await pageShows(page, '75025');
    const fib = target(root, 'fib.ts#fib');
    server.session.run.setTargets([fib]);
    assert.equal(await server.session.run.needsRestart(fib), false);
    await page.evaluate('__memoscope__.exchange()');
    await page.getByText('75025').click();
    await server.shows({ fib: { hits: 18, misses: 21 } });
  });

  it('keeps React state through Fast Refresh, and is tuned live', async () => {
    const root = project({
      'vite.config.js': viteConfig("import react from '@vitejs/plugin-react';", 'plugins: [react()]'),
      'index.html': html('/main.tsx'),
      'main.tsx': `import { createRoot } from 'react-dom/client';
        import { App } from './App';
        createRoot(document.getElementById('app')!).render(<App />);`,
      'App.tsx': `import { useState } from 'react';
        const label = (n: number): string => (n % 2 ? 'odd' : 'even');
        export function App() {
          const [count, setCount] = useState(0);
          return <button onClick={() => setCount(count + 1)}>before {count} {label(count % 2)}</button>;
        }`,
    });
    const label = target(root, 'App.tsx#label');
    const server = await DevServer.start(root, { args: viteArgs(), targets: [label] });
    const page = await open(server.url);
    await page.click('button');
    await page.click('button');
    await server.shows({ label: { hits: 1, misses: 2 } });
    edit(root, 'App.tsx', "'even'", "'round'");
    await pageShows(page, 'before 2 round');
    await server.shows({ label: { hits: 1, misses: 3 } });
    server.session.run.clear(label);
    await server.shows({ label: { hits: 0, misses: 0 } });
    await page.click('button');
    await server.shows({ label: { hits: 0, misses: 1 } });
  });

  const COMPONENTS = {
    'App.vue': {
      'vite.config.js': viteConfig("import vue from '@vitejs/plugin-vue';", 'plugins: [vue()]'),
      'store.ts': "import { reactive } from 'vue';\nexport const cart = reactive({ price: 3, clicks: 0 });",
      'main.ts':
        "import './store';\nimport { createApp } from 'vue';\nimport App from './App.vue';\ncreateApp(App).mount('#app');",
      'App.vue': `<template><button @click="cart.clicks++">{{ cart.clicks }} clicks</button></template>
<script setup lang="ts">
import { watchEffect } from 'vue';
import { cart } from './store';
function total(order: { price: number }): number {
  return order.price * 2;
}
let runs = 0;
watchEffect(() => (document.title = [total(cart), total(cart), ++runs].join()));
</script>`,
    },
    'App.svelte': {
      'vite.config.js': viteConfig("import { svelte } from '@sveltejs/vite-plugin-svelte';", 'plugins: [svelte()]'),
      'store.svelte.ts': 'export const cart = $state({ price: 3, clicks: 0 });',
      'main.ts': `import './store.svelte';\nimport { mount } from 'svelte';\nimport App from './App.svelte';
        mount(App, { target: document.body });`,
      'App.svelte': `<!-- <script>not this one</script> -->
<script lang="ts">
import { cart } from './store.svelte';

function total(order: { price: number }): number {
  return order.price * 2;
}
let runs = 0;
$effect(() => void (document.title = [total(cart), total(cart), ++runs].join()));
</script>
<button onclick={() => cart.clicks++}>{cart.clicks} clicks</button>`,
    },
  };
  for (const [component, files] of Object.entries(COMPONENTS)) {
    it(`observes a function in ${component}, and its effect runs no more often`, async () => {
      const root = project({ 'index.html': html('/main.ts'), ...files });
      const targets = [target(root, `${component}#total`, { mode: 'observe' })];
      const server = await DevServer.start(root, { args: viteArgs(), targets, previews: true });
      const page = await open(server.url);
      for (let click = 0; click < 3; click++) await page.click('button');
      await pageShows(page, '3 clicks');
      assert.equal(await page.title(), '6,6,1');
      await server.shows({ total: { calls: 2, line: 5 } });
    });
  }
});
