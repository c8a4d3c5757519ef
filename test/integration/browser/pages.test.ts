import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { assertHas, plain, profile, target } from '../../support/engine';
import { DevServer, FIB, STATIC_SERVER, WEB_MODULES, html } from '../../support/pages';
import { pageShows, useTabs, useWebProjects, viteConfig } from '../../support/pages';

describe('a page', () => {
  const project = useWebProjects();
  const open = useTabs();
  afterEach(DevServer.stopAll);

  async function serve(script: string, modes: Record<string, 'try' | 'observe'>, files = {}) {
    const root = project({ 'server.js': STATIC_SERVER, 'index.html': html('/main.js'), 'main.js': script, ...files });
    const targets = Object.entries(modes).map(([name, mode]) => target(root, name, { mode }));
    return DevServer.start(root, { args: ['server.js'], targets });
  }

  it('loses no call of a script that never yields, under a strict content security policy', async () => {
    const server = await serve(
      `const square = (n) => n * n;
       for (let i = 0; i < 400000; i++) square(i % 100);
       document.body.textContent = 'done';`,
      { square: 'try' },
    );
    await pageShows(await open(server.url), 'done');
    await server.shows({ square: { hits: 399_900, misses: 100 } });
  });

  it('is counted up to the moment when it closes, and runs on when the run has ended', async () => {
    const server = await serve(
      `const square = (n) => n * n;
       window.squareOf = (n) => square(n);
       addEventListener('pagehide', () => square(2));
       document.body.textContent = square(2);`,
      { square: 'try' },
    );
    const [leaving, staying] = [await open(server.url), await open(server.url)];
    await leaving.goto('about:blank');
    await server.shows({ square: { hits: 1, misses: 2 } });
    const { fn } = await server.stop();
    assert.match(fn.notes!.join(), /clock ticks only every 100 µs/);
    assert.equal(await staying.evaluate('for (let i = 0; i < 2e5; i++) squareOf(i); squareOf(3)'), 9);
  });

  it('ends its trial when the collector goes, and is served as it is from then on', async () => {
    const server = await serve(
      `let bodies = 0;
       const square = (n) => (bodies++, n * n);
       window.bodiesOfTwoCalls = () => ((bodies = 0), square(2), square(2), bodies);
       document.body.textContent = bodiesOfTwoCalls();`,
      { square: 'try' },
    );
    const page = await open(server.url);
    await server.shows({ square: { hits: 1, misses: 1 } });
    await server.session.run.finish();
    await page.waitForFunction(() => Reflect.get(globalThis, 'bodiesOfTwoCalls')() === 2);
    await page.reload();
    assert.deepEqual(await page.evaluate('[document.body.textContent, typeof __memoscope__]'), ['2', 'undefined']);
  });

  it('follows promises, and hides no unhandled rejection', async () => {
    const server = await serve(
      `const later = (value) => new Promise((resolve) => setTimeout(resolve, value ? 300 : 20, value));
       function load(id) {
         return later(id).then((found) => found || Promise.reject(new Error('none')));
       }
       let attempts = 0;
       async function retry(id) {
         await later();
         return ++attempts < 3 ? await retry(id) : id;
       }
       for (const id of [1, 1, 0, 0]) await load(id).catch(() => {});
       const retried = await retry(7);
       addEventListener('unhandledrejection', (event) => {
         event.preventDefault();
         document.body.textContent = ['unhandled', event.reason.message, retried].join(' ');
       });
       load(0);`,
      { load: 'observe', retry: 'try' },
    );
    await pageShows(await open(server.url), 'unhandled none 7');
    await server.shows({ load: { calls: 5 }, retry: { calls: 3 } });
    const { named } = await server.stop();
    // A rejected promise is dropped, so only the second call of load(1) would hit.
    assertHas(named('load').keys!.identity, { hits: 1 });
    // The wait counts, less the probe's own work during it.
    assert.ok(named('load').time!.missNs > 1e7);
  });

  it("lets a tried call reach its own key after another function's await, and still shares with other callers", async () => {
    const server = await serve(
      `const pauses = { timer: () => new Promise((resolve) => setTimeout(resolve, 5)), settled: async () => {}, bare: () => null };
       const tries = {};
       async function again(kind) {
         await pauses[kind]();
         await pauses[kind]();
         return load(kind);
       }
       async function load(kind) {
         tries[kind] = (tries[kind] ?? 0) + 1;
         return tries[kind] < 3 ? await again(kind) : kind;
       }
       async function idle(kind) {
         for (let i = 0; i < 9; i++) await pauses[kind]();
       }
       async function shared(kind) {
         await idle(kind);
         return kind;
       }
       const joinsLate = async (kind) => (await pauses[kind](), await pauses[kind](), shared(kind));
       const loaded = [];
       for (const kind in pauses) {
         loaded.push(await load(kind));
         await Promise.all([joinsLate(kind), shared(kind), joinsLate(kind)]);
       }
       document.body.textContent = loaded.join();`,
      { load: 'try', shared: 'try' },
    );
    await pageShows(await open(server.url), 'timer,settled,bare');
    await server.shows({ load: { hits: 0, misses: 9 }, shared: { hits: 6, misses: 3 } });
    const { named } = await server.stop();
    assert.equal(named('load').safety!.reasons[0].kind, 'awaits-itself');
  });

  it("counts a worker's entries while it lives, and not once its page has been reloaded", async () => {
    const server = await serve(
      "new Worker('/worker.js').onmessage = ({ data }) => (document.body.textContent = data);",
      { 'worker.js#square': 'try' },
      {
        'server.js': `${STATIC_SERVER} server.on('upgrade', () => {});`,
        'worker.js': "const square = (n) => n * n;\nsetInterval(() => square(2), 50);\npostMessage('is ' + square(2));",
      },
    );
    const page = await open(server.url);
    await pageShows(page, 'is 4');
    await pageShows(await open(server.url), 'is 4');
    await server.shows({ square: { misses: 2, currsize: 2 } });
    await page.reload();
    await server.shows({ square: { misses: 3, currsize: 2 } });
  });

  it('keeps classic scripts apart, and strict where they were', async () => {
    const server = await serve(
      '/* one */ /* two */\n"use strict";\nfunction first() { return this; }',
      { first: 'observe', 'other.js#second': 'observe' },
      {
        'index.html': '<body><script src="/main.js"></script><script src="/other.js"></script>',
        'other.js': 'function second() { return typeof this; }\ndocument.body.append([first(), second()].join("+"));',
      },
    );
    const page = await open(server.url);
    assert.equal(await page.innerText('body'), '+object');
    await server.shows({ first: { calls: 1 }, second: { calls: 1 } });
  });

  it('is built for production as it is without Memoscope', async () => {
    const root = project({
      'vite.config.js': viteConfig('', 'build: { sourcemap: true }'),
      'index.html': html('/main.ts'),
      'main.ts': `${FIB}document.title = String(fib(9));`,
    });
    const args = (folder: string) => [join(WEB_MODULES, 'vite/bin/vite.js'), 'build', '--outDir', folder];
    const suggest = { folders: [root], include: [], exclude: [] };
    await plain(root, { args: args('plain') });
    await profile(root, { args: args('probed'), targets: [target(root, 'main.ts#fib')], suggest });
    const [expected, actual] = ['plain', 'probed'].map((folder) =>
      readdirSync(join(root, folder, 'assets')).map((name) => [name, readFileSync(join(root, folder, 'assets', name))]),
    );
    assert.equal(expected.length, 2);
    assert.deepEqual(actual, expected);
  });
});
