import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE_FIXTURES } from '../../support/audit';
import { DevServer, pageShows, useTabs, useWebProjects, viteArgs } from '../../support/pages';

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

describe('an audit of a page', () => {
  const project = useWebProjects();
  const open = useTabs();
  afterEach(DevServer.stopAll);

  for (const version of ['vite5', 'vite']) {
    it(`counts libraries, a Map and useMemo under ${version}, while the page is open`, async () => {
      const root = project({
        ...FILES,
        'vite.config.js': `export default { cacheDir: 'own/node_modules/.vite', esbuild: { jsx: 'automatic' } };`,
      });
      symlinkSync(join(CACHE_FIXTURES, 'node_modules'), join(root, 'caches/node_modules'), 'junction');
      const audit = { folders: [root], include: [], exclude: [] };
      const server = await DevServer.start(root, { args: viteArgs(version), targets: [], audit });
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
});
