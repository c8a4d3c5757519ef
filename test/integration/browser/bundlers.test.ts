import assert from 'node:assert/strict';
import { join } from 'node:path';
import { assertHas, target } from '../../support/engine';
import { DevServer, WEB_MODULES, edit, pageShows, useTabs, useWebProjects } from '../../support/pages';

describe('a page that a bundler serves', () => {
  const project = useWebProjects();
  const open = useTabs();
  afterEach(DevServer.stopAll);

  const webpackProject = () =>
    project({
      'package.json': '{ "name": "app" }',
      'public/index.html': '<!doctype html><body><script src="/main.js"></script>',
      'src/fib.js': "export const word = 'first';\nexport const fib = (n) => (n < 2 ? n : fib(n - 1) + fib(n - 2));\n",
      'src/worker.js': "import { fib } from './fib';\npostMessage(fib(10));",
      'src/index.js': `import { fib, word } from './fib';
        const show = (text) => (document.body.textContent = [word, fib(20), text].join(' '));
        new Worker(new URL('./worker.js', import.meta.url)).onmessage = ({ data }) => show(data);
        module.hot.accept('./fib', () => show('hot'));`,
    });
  const webpackArgs = (...more: string[]) => [
    join(WEB_MODULES, 'webpack-cli/bin/cli.js'),
    ...['serve', '--mode', 'development', '--host', '127.0.0.1', '--port', '0', ...more],
  ];

  for (const devtool of ['source-map', 'eval-source-map', 'cheap-module-source-map']) {
    it(`is counted exactly under webpack's ${devtool}, with a worker and a hot update`, async () => {
      const root = webpackProject();
      const targets = [target(root, 'src/fib.js#fib')];
      const server = await DevServer.start(root, { args: webpackArgs('--devtool', devtool), targets });
      const page = await open(server.url);
      await pageShows(page, 'first 6765 55');
      await server.shows({ fib: { hits: 18 + 8, misses: 21 + 11, line: 2 } });
      edit(root, 'src/fib.js', 'first', 'second');
      await pageShows(page, 'second 6765 hot');
      await server.shows({ fib: { hits: 26 + 18, misses: 32 + 21 } });
    });
  }

  it('runs as it is without source maps, and the report names the option that gives them', async () => {
    const root = webpackProject();
    const server = await DevServer.start(root, { args: webpackArgs(), targets: [target(root, 'src/fib.js#fib')] });
    await pageShows(await open(server.url), 'first 6765 55');
    const { fn } = await server.stop();
    assertHas(fn.problem, { kind: 'no-source-map' });
    assert.match(fn.problem!.message, /--devtool eval-source-map/);
  });

  it("is counted with Next's server-side calls, also after a hot update", async () => {
    const root = project({
      // Turbopack follows no link out of its root.
      'next.config.js': "export default { turbopack: { root: '/' } };",
      'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
      'app/label.js': "export const word = 'even';\nexport function label(n) {\n  return n % 2 ? 'odd' : word;\n}\n",
      'app/total.js': 'export const total = (n) => 2 * n;\n',
      'app/page.js': `import Counter from './counter';
        import { total } from './total';
        export default () => <Counter start={total(0)} />;`,
      'app/counter.js': `'use client';
        import { useEffect, useState } from 'react';
        import { label, word } from './label';
        export default function Counter({ start }) {
          const [text, setText] = useState('loading');
          useEffect(() => setText((old) => (old === 'loading' ? 'ready' : old)), []);
          return <button onClick={() => setText([label(start), label(start)].join())}>{text} of {word}</button>;
        }`,
    });
    const targets = [target(root, 'app/label.js#label'), target(root, 'app/total.js#total')];
    const args = [join(WEB_MODULES, 'next/dist/bin/next'), 'dev', '--hostname', '127.0.0.1', '--port', '0'];
    // Next asks the package registry for its latest version.
    const env = { NEXT_TELEMETRY_DISABLED: '1', npm_config_registry: 'http-none:' };
    const server = await DevServer.start(root, { args, env, targets });
    const page = await open(server.url);
    await pageShows(page, 'ready');
    await page.getByText('ready').click();
    await server.shows({ label: { hits: 1, misses: 1 }, total: { misses: 1 } });

    edit(root, 'app/label.js', "'even'", "'round'");
    // Next also logs a finished refresh for builds that change nothing, so only the page can tell.
    await pageShows(page, 'even,even of round');
    await page.getByText('even,even').click();
    await pageShows(page, 'round,round');
    await server.shows({ label: { hits: 2, misses: 2 } });
  });
});
