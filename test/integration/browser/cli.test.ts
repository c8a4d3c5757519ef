import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readReport } from '../../../src/reports';
import { memoscope, start } from '../../support/cli';
import { ensureChromium } from '../../support/editor/browser';
import { until } from '../../support/engine';
import { html, pageShows, useTabs, useWebProjects, viteConfig } from '../../support/pages';

const SLOW = `export function slow(n: number): number {
  let sum = 0;
  for (let i = 0; i < 3e6; i++) sum = (sum + i * n) % 1009;
  return sum;
}
`;

describe('the command line, with a dev server', () => {
  const project = useWebProjects();
  const open = useTabs();

  it("suggests a page's function and the server's in one report, and no React component", async () => {
    const root = project({
      'package.json': '{ "type": "module", "scripts": { "dev": "vite --port 0" } }',
      'vite.config.js': viteConfig(
        "import react from '@vitejs/plugin-react';",
        `plugins: [react(), { configureServer: (server) => void server.middlewares.use('/api', async (_, response) => {
          const { slow } = await server.ssrLoadModule('/api.ts');
          response.end(String([1, 1, 1, 1, 1, 1].map((n) => slow(n))[0]));
        }) }]`,
      ),
      'index.html': html('/main.tsx'),
      'api.ts': SLOW,
      'slow.ts': SLOW,
      'main.tsx': `import { createRoot } from 'react-dom/client';
        import { slow } from './slow';
        function Row({ n }: { n: number }) {
          return <li>{slow(n)}</li>;
        }
        const answer = await (await fetch('/api')).text();
        const rows = Array.from({ length: 12 }, (_, key) => <Row key={key} n={key % 2} />);
        createRoot(document.getElementById('app')!).render(<ul>{rows}<li>done {answer}</li></ul>);`,
    });
    const child = start(root, 'suggest --json out.json -- npm run dev', true);
    const closed = once(child, 'close');
    try {
      let printed = '';
      child.stdout.on('data', (text) => (printed += text));
      const port = () => /localhost:\D*(?:\d+m)?(\d{4,})/.exec(printed)?.[1];
      await until(
        () => port() !== undefined,
        () => `an address in ${printed}`,
      );
      const page = await open(`http://localhost:${port()}/`);
      await pageShows(page, 'done');
      await page.evaluate('__memoscope__.exchange()');
    } finally {
      // As Ctrl-C does, which reaches the processes beneath npm too.
      process.kill(-child.pid!, 'SIGINT');
      await closed;
    }
    const { functions } = readReport(join(root, 'out.json'));
    const advised = functions.filter(({ recommendation }) => recommendation?.worthwhile);
    assert.deepEqual(advised.map(({ file, calls }) => `${file} ${calls}`).sort(), ['api.ts 6', 'slow.ts 12']);
  });

  it("compares a page's cache, with a browser test as the load", async () => {
    const root = project({
      'vite.config.js': viteConfig(
        "import { writeFileSync } from 'node:fs';",
        `server: { port: 0 }, plugins: [{ configureServer: ({ httpServer }) => void httpServer.prependListener('listening',
          () => writeFileSync('.vite-port', String(httpServer.address().port))) }]`,
      ),
      'index.html': html('/main.ts'),
      'slow.ts': SLOW,
      'main.ts': `import { slow } from './slow';
        document.body.textContent = 'sum ' + Array.from({ length: 10 }, (_, n) => slow(n % 2)).reduce((a, b) => a + b);`,
      'load.cjs': `(async () => {
        const { chromium } = require(${JSON.stringify(require.resolve('playwright-core'))});
        const args = ${JSON.stringify(['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost'])};
        const browser = await chromium.launch({ executablePath: ${JSON.stringify(ensureChromium())}, args });
        const page = await browser.newPage();
        await page.goto('http://localhost:' + require('node:fs').readFileSync('.vite-port'));
        console.log(await page.getByText('sum').innerText());
        await browser.close();
      })();`,
    });
    const vite = ['--', 'node', 'node_modules/vite/bin/vite.js'];
    const { code, stdout, stderr } = await memoscope(root, [
      'compare',
      'slow.ts#slow',
      '--rounds',
      '2',
      '--load',
      'node load.cjs',
      ...vite,
    ]);
    assert.equal(code, 0, stderr);
    assert.match(stdout + stderr, /Equal in every run: stdout/);
    assert.doesNotMatch(stdout + stderr, /trial/);
    assert.equal(readFileSync(join(root, 'slow.ts'), 'utf8'), SLOW);
  });
});
