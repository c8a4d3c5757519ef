import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE_FIXTURES } from '../../support/audit';
import { DevServer, WEB_MODULES, pageShows, useTabs, useWebProjects, viteArgs } from '../../support/pages';

const FILES = {
  'index.html': '<!doctype html><div id="app"></div><script type="module" src="/main.tsx"></script>',
  // Vite serves plain JavaScript without compiling it, and with other specifiers in its imports.
  'caches/plain.js': `import { LRUCache } from 'lru-cache';
    import memoize from 'lodash/memoize';
    export const misses = { prices: 0, slug: 0 };
    const prices = new LRUCache({ max: 4 });
    export function priceOf(id) {
      if (!prices.has(id)) prices.set(id, ++misses.prices);
      return prices.get(id);
    }
    export const slug = memoize((id) => ++misses.slug + id);
    const pages = new Map();
    export function load(id) {
      if (!pages.has(id)) pages.set(id, fetch('/index.html?' + id).then((response) => response.status));
      return pages.get(id);
    }`,
  'main.tsx': `import { useMemo, useState } from 'react';
    import { createRoot } from 'react-dom/client';
    import { load, misses, priceOf, slug } from './caches/plain.js';
    for (let call = 0; call < 100; call++) [priceOf(call % 10), slug(call % 7), load(call % 2)];
    function App() {
      const [clicks, setClicks] = useState(0);
      const style = { color: 'red' };
      const label = useMemo(() => style.color, [style]);
      const total = useMemo(() => misses.prices + ' ' + misses.slug, []);
      return <button onClick={() => setClicks(clicks + 1)}>{[label, total, clicks].join(' ')}</button>;
    }
    createRoot(document.getElementById('app')!).render(<App />);`,
};

function serve(root: string, args: string[]): Promise<DevServer> {
  return DevServer.start(root, { args, targets: [], audit: { folders: [root], include: [], exclude: [] } });
}

describe('an audit of a page', () => {
  const project = useWebProjects();
  const open = useTabs();
  afterEach(DevServer.stopAll);

  /** The files in `caches` can import the cache libraries. */
  function withLibraries(files: Record<string, string>): string {
    const root = project(files);
    symlinkSync(join(CACHE_FIXTURES, 'node_modules'), join(root, 'caches/node_modules'), 'junction');
    return root;
  }

  for (const version of ['vite5', 'vite']) {
    it(`counts libraries, a Map and useMemo under ${version}, while the page is open`, async () => {
      const root = withLibraries({
        ...FILES,
        'vite.config.js': `export default { cacheDir: 'own/node_modules/.vite', esbuild: { jsx: 'automatic' } };`,
      });
      const server = await serve(root, viteArgs(version));
      const page = await open(server.url);
      for (let clicks = 0; clicks < 9; clicks++) await page.getByText(`red 100 7 ${clicks}`).click();
      await pageShows(page, 'red 100 7 9');
      await server.shows({
        prices: { library: 'lru-cache', hits: 0, misses: 100, currsize: 4 },
        slug: { library: 'lodash', hits: 93, misses: 7, currsize: 7 },
        pages: { library: 'Map', hits: 98, misses: 2 },
        label: { hits: 0, misses: 10 },
        total: { hits: 9, misses: 1 },
      });
      const { functions } = (await server.stop()).report;
      assert.deepEqual(
        functions.flatMap(({ name, warnings = [] }) => warnings.map(({ kind }) => `${name} ${kind}`)),
        ['prices thrashing', 'label unstable-dependency'],
      );
      assert.deepEqual(
        functions.filter(({ calls }) => !calls),
        [],
      );
      assert.equal(functions.length, 5);
      // A page cannot see when a promise settles.
      assert.equal(functions.find(({ name }) => name === 'pages')!.time, undefined);
    });
  }

  it('counts them under webpack', async () => {
    const root = withLibraries({
      'package.json': '{ "name": "app" }',
      'public/index.html': '<!doctype html><body><script src="/main.js"></script>',
      'caches/plain.js': FILES['caches/plain.js'],
      'src/index.js': `import { misses, priceOf, slug } from '../caches/plain.js';
        for (let call = 0; call < 100; call++) [priceOf(call % 10), slug(call % 7)];
        document.body.textContent = misses.prices + ' ' + misses.slug;`,
    });
    const webpack = [join(WEB_MODULES, 'webpack-cli/bin/cli.js'), 'serve', '--mode', 'development'];
    const server = await serve(root, [
      ...webpack,
      '--host',
      '127.0.0.1',
      '--port',
      '0',
      '--devtool',
      'eval-source-map',
    ]);
    await pageShows(await open(server.url), '100 7');
    await server.shows({ prices: { hits: 0, misses: 100, line: 4 }, slug: { hits: 93, misses: 7 } });
  });

  it('counts a cache in a Vue component', async () => {
    const root = withLibraries({
      'vite.config.js': `import vue from '@vitejs/plugin-vue';
        export default { cacheDir: 'own/node_modules/.vite', plugins: [vue()] };`,
      'index.html': '<!doctype html><div id="app"></div><script type="module" src="/main.js"></script>',
      'main.js': "import { createApp } from 'vue';\nimport App from './caches/App.vue';\ncreateApp(App).mount('#app');",
      'caches/App.vue': `<script setup>
        import memoize from 'lodash/memoize';
        const parity = memoize((n) => (n ? 'odd' : 'even'));
        </script>
        <template><p v-for="n in 10">{{ n }} {{ parity(n % 2) }}</p></template>`,
    });
    const server = await serve(root, viteArgs());
    await pageShows(await open(server.url), '10 even');
    await server.shows({ parity: { file: 'caches/App.vue', line: 3, hits: 8, misses: 2 } });
  });
});
