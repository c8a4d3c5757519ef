import assert from 'node:assert/strict';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import type { RunOptions } from '../../src/collector/messages';
import type { FunctionReport } from '../../src/protocol/report';
import { launchBrowser } from './editor/browser';
import { Session, pick, until, type Launch, type Profiled } from './engine';
import { useProjects } from './projects';

export const WEB_MODULES = join(__dirname, '../fixtures/browsers/node_modules');

/** Call inside `describe`. Its projects can import the dev servers and the frameworks. */
export function useWebProjects(): (files: Record<string, string | Buffer>) => string {
  // Vite refuses a root with a `#`.
  const project = useProjects('memoscope web ');
  return (files) => {
    const root = project({ 'package.json': '{ "name": "app", "type": "module" }', ...files });
    symlinkSync(WEB_MODULES, join(root, 'node_modules'), 'junction');
    return root;
  };
}

/** Call inside `describe`. The result opens a tab, which closes after the test and must not have seen an error. */
export function useTabs(): (url: string) => Promise<Page> {
  let browser: Browser;
  const errors: string[] = [];
  before(async () => (browser = await launchBrowser()));
  after(() => browser?.close());
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    assert.deepEqual(errors.splice(0), []);
  });
  return async (url) => {
    const context = browser.contexts()[0] ?? (await browser.newContext({ ignoreHTTPSErrors: true }));
    const page = await context.newPage();
    page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
    // A dev server compiles on the first request. The test's own limit is the only one.
    await page.goto(url, { timeout: 0 });
    return page;
  };
}

/** In one write. Emptying the file first would be a change of its own, and could bring a second hot update. */
export function edit(root: string, file: string, from: string, to: string): void {
  const text = readFileSync(join(root, file), 'utf8');
  writeFileSync(join(root, file), text.replace(from, to).padEnd(text.length), { flag: 'r+' });
}

export async function pageShows(page: Page, text: string): Promise<void> {
  await page.getByText(text).first().waitFor();
}

export const FIB = 'export function fib(n: number): number {\n  return n < 2 ? n : fib(n - 1) + fib(n - 2);\n}\n';
export const html = (entry: string) =>
  `<!doctype html><div id="app"></div><script type="module" src="${entry}"></script>`;
export const viteConfig = (imports = '', options = '') =>
  `${imports}\nexport default { cacheDir: '.vite', ${options} };`;

export const viteArgs = (version = 'vite'): string[] => [join(WEB_MODULES, version, 'bin/vite.js'), '--port', '0'];

/** A dev server under a live run. It has printed its address. */
export class DevServer {
  private static readonly running = new Set<DevServer>();

  static async start(root: string, options: Partial<RunOptions> & Launch): Promise<DevServer> {
    const session = await Session.start(root, { live: true, ...options });
    let printed = '';
    for (const stream of [session.child.stdout, session.child.stderr]) stream.on('data', (text) => (printed += text));
    const address = () => /https?:\/\/(localhost|127\.0\.0\.1):\d+\S*(?=\s)/.exec(printed)?.[0];
    await until(
      () => address() !== undefined,
      () => `an address in ${printed}`,
    );
    const server = new DevServer(session, address()!);
    DevServer.running.add(server);
    return server;
  }

  static async stopAll(): Promise<void> {
    for (const server of DevServer.running) await server.stop();
  }

  private constructor(
    readonly session: Session,
    readonly url: string,
  ) {}

  /** Waits for a live report in which the named functions have these figures. */
  async shows(expected: Record<string, Partial<FunctionReport>>): Promise<void> {
    const found = (name: string) => this.session.latest?.functions.find((fn) => fn.name === name);
    const actual = () => Object.keys(expected).map((name) => pick(found(name) ?? {}, expected[name]));
    const problems = () => Object.keys(expected).map((name) => found(name)?.problem?.message ?? '');
    await until(
      () => JSON.stringify(actual()) === JSON.stringify(Object.values(expected)),
      () => `${JSON.stringify(expected)}, not ${JSON.stringify(actual())} ${problems().join(' ')}`,
    );
  }

  stop(): Promise<Profiled> {
    DevServer.running.delete(this);
    this.session.child.kill();
    return this.session.end();
  }
}

/** Serves its folder under a strict content security policy. */
export const STATIC_SERVER = `import { createReadStream, existsSync } from 'node:fs';
import { createServer } from 'node:http';
const server = createServer(({ url }, response) => {
  const file = url === '/' ? 'index.html' : url.slice(1);
  if (!existsSync(file)) return response.writeHead(404).end();
  const type = { js: 'text/javascript', html: 'text/html' }[file.split('.').pop()] ?? 'application/octet-stream';
  response.writeHead(200, { 'content-type': type, 'content-security-policy': "default-src 'self'" });
  createReadStream(file).pipe(response);
}).listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port + '/'));`;
