import fc from 'fast-check';
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sizeEdits } from '../../../src/extension/audit/outline';
import { withBudget } from '../../../src/present/budget';
import type { FunctionReport } from '../../../src/protocol/report';
import { audited, useCacheProjects } from '../../support/audit';

const OLDEST = '$.delete($.keys().next().value)';
const RENEW = 'const hit = $.get(key); $.delete(key); $.set(key, hit); return hit;';

function byHand(onHit: string, before: string, after: string): string {
  return `const $ = new Map();
calls.$ = (key) => { if ($.has(key)) { ${onHit} } const value = work(key); ${before}; $.set(key, value); ${after}; return value; };`;
}
const store = (made: string) => `const $ = ${made};
calls.$ = (key) => { let value = $.get(key); if (value === undefined) $.set(key, (value = work(key))); return value; };`;
const memoizer = (made: string) => `const $ = ${made};\ncalls.$ = (key) => $(key);`;

/** `$` is the cache's name, and `LIMIT` its size. */
const IDIOMS: Record<string, string> = {
  ...Object.fromEntries(
    Object.entries({ fifo: 'return $.get(key);', lru: RENEW }).flatMap(([policy, onHit]) =>
      Object.entries({ Reaches: '>=', Exceeds: '>' }).flatMap(([test, operator]) => [
        [`${policy}${test}Before`, byHand(onHit, `if ($.size ${operator} LIMIT) ${OLDEST}`, '')],
        [`${policy}${test}After`, byHand(onHit, '', `while ($.size ${operator} LIMIT) ${OLDEST}`)],
      ]),
    ),
  ),
  cleared: byHand('return $.get(key);', 'if ($.size >= LIMIT) $.clear()', ''),
  newestOut: byHand('return $.get(key);', 'if ($.size >= LIMIT) $.delete([...$.keys()].pop())', ''),
  halved: byHand(RENEW, '', 'if ($.size > LIMIT) [...$.keys()].forEach((old, at) => at % 2 || $.delete(old))'),
  list: `const $ = [];
calls.$ = (key) => { let call = $.find((each) => each.key === key); if (!call) { call = { key, value: work(key) }; $.unshift(call); if ($.length > LIMIT) $.pop(); } return call.value; };`,
  lru11: store('new LRUCache({ max: LIMIT })'),
  lru6: store('new Six({ max: LIMIT })'),
  weighed: store('new Six({ max: LIMIT, length: (text) => text.length })'),
  quick: store('new QuickLRU({ maxSize: LIMIT })'),
  zee: memoizer('memoizee((key) => work(key), { max: LIMIT })'),
  moized: memoizer('moize((key) => work(key), { maxSize: LIMIT })'),
  selector: memoizer('lruMemoize((key) => work(key), { maxSize: LIMIT })'),
  generations: memoizer('weakMapMemoize((key) => work(key), { maxSize: LIMIT })'),
};

const HEAD = `import { LRUCache } from 'lru-cache'; import Six from 'lru-cache6'; import QuickLRU from 'quick-lru';
import memoizee from 'memoizee'; import moize from 'moize'; import { lruMemoize, weakMapMemoize } from 'reselect';
let hits;
const calls = {};
function work(key) {
  hits--;
  return 'value '.repeat(200).split(' ').length + ':' + key;
}
`;

/** Hot keys in a cycle, among keys that come once. */
const workload = fc.record({
  limit: fc.constantFrom(2, 7, 20, 2000),
  hot: fc.integer({ min: 3, max: 40 }),
  onceIn: fc.constantFrom(2, 3, 50, 1000),
});
type Workload = typeof workload extends fc.Arbitrary<infer T> ? T : never;

function programOf(workloads: Record<string, Workload>): string {
  const caches = Object.entries(IDIOMS).map(([name, code]) =>
    code.replaceAll('$', name).replace('LIMIT', `${workloads[name].limit}`),
  );
  return `${HEAD}${caches.join('\n')}
const counts = {};
for (const [name, { hot, onceIn }] of Object.entries(${JSON.stringify(workloads)})) {
  hits = 900;
  for (let at = 0, turn = 0; at < 900; at++) calls[name](at % onceIn ? turn++ % hot : -at - 1);
  counts[name] = hits;
}
console.log(JSON.stringify(counts));
`;
}

function resized(text: string, sizes: [FunctionReport, number][]): string {
  const edits = sizeEdits('main.mjs', text, sizes).map(
    (edit, at) => edit ?? assert.fail(`No edit for ${sizes[at][0].name}`),
  );
  return edits
    .sort((a, b) => b.start - a.start)
    .reduce((all, edit) => all.slice(0, edit.start) + edit.text + all.slice(edit.end), text);
}

describe('a size that an audit writes', () => {
  const project = useCacheProjects();

  it('gives the promised hits when the program runs again', async function () {
    this.timeout(240_000);
    const written = new Set<string>();
    const workloads = fc.record(Object.fromEntries(Object.keys(IDIOMS).map((name) => [name, workload])));
    const property = fc.asyncProperty(workloads, async (chosen) => {
      const text = programOf(chosen);
      const root = project({ 'main.mjs': text });
      const { report, stdout, stderr } = await audited(root, ['main.mjs']);
      assert.deepEqual(
        Object.fromEntries(report.functions.map(({ name, hits }) => [name, hits])),
        JSON.parse(stdout),
        stderr,
      );

      const keeps = (promises: { cache: FunctionReport; size: number; hits: number }[]): void => {
        writeFileSync(
          join(root, 'again.mjs'),
          resized(
            text,
            promises.map(({ cache, size }) => [cache, size]),
          ),
        );
        const real = JSON.parse(execFileSync(process.execPath, ['again.mjs'], { cwd: root, encoding: 'utf8' }));
        for (const { cache, size, hits } of promises) {
          assert.ok(real[cache.name] >= hits, `${cache.name} at ${size}: ${real[cache.name]} hits, for ${hits}`);
          written.add(cache.name);
        }
      };
      const advised = report.functions.flatMap((cache) => {
        const { size, hits } = cache.warnings!.find((warning) => warning.size) ?? {};
        assert.ok(!size || hits! >= cache.hits!, `${cache.name} would lose hits`);
        return size && cache.resizable ? [{ cache, size, hits: hits! }] : [];
      });
      keeps(advised);

      const roomy = withBudget(report, 1e9);
      for (const { name, budgeted, maxsize } of roomy.functions.filter(
        (cache) => cache.budgeted && !cache.budgeted.fixed,
      ))
        assert.equal(budgeted!.maxsize, advised.find(({ cache }) => cache.name === name)?.size ?? maxsize, name);
      const tight = withBudget(report, roomy.budget!.usedBytes * 0.7).functions.flatMap((cache) => {
        const { maxsize: size, fixed } = cache.budgeted ?? {};
        const point = cache.curve?.find(({ maxsize, estimated }) => maxsize === size && !estimated);
        return size && !fixed && point ? [{ cache, size, hits: point.hits }] : [];
      });
      keeps(tight);
    });
    await fc.assert(property, { seed: 26, numRuns: 6, endOnFailure: true });
    assert.deepEqual(
      Object.keys(IDIOMS).filter((name) => !written.has(name)),
      ['weighed'],
    );
  });

  it('is not written into a source that has changed since the run, but in its layout', async () => {
    const text = `${HEAD}${IDIOMS.fifoReachesBefore.replaceAll('$', 'rows').replace('LIMIT', '5')}\nfor (let at = 0; at < 200; at++) calls.rows(at % 9);`;
    const { cache } = await audited(project({ 'main.mjs': text }), ['main.mjs']);
    const editOf = (now: string) => sizeEdits('main.mjs', now, [[cache('rows'), 16]])[0];
    assert.equal(editOf(`\ufeff// A comment\n${text.replaceAll('; ', ';\r\n\t')}`)?.text, '16');
    assert.equal(editOf(text.replace('>= 5', '>= 500')), undefined);
    assert.equal(editOf(text.replace('rows.size >=', 'rows.size * 2 >=')), undefined);
    assert.equal(editOf(text.replace('work(key); if', 'work(key + 1); if')), undefined);
  });
});
