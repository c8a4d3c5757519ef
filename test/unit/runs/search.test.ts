// The search runs here against a model of a program, on a clock that only its runs advance.
import assert from 'node:assert/strict';
import type { ApplyRequest } from '../../../src/apply';
import { cacheSettingsOf } from '../../../src/protocol/settings';
import { Budget, OutOfTime } from '../../../src/runs/optimize/budget';
import type { Candidates } from '../../../src/runs/optimize/candidates';
import { contenderOf, Ledger, type Contender } from '../../../src/runs/optimize/ledger';
import { Race } from '../../../src/runs/optimize/race';
import { Search } from '../../../src/runs/optimize/search';
import type { Verification } from '../../../src/runs/optimize/verification';
import { OutputDigest } from '../../../src/runs/timing/output';
import type { Sample } from '../../../src/runs/timing/server';
import { variantId, type Variants } from '../../../src/runs/timing/variants';

interface Model {
  /** The time of a run with these caches, before noise. */
  ms(cached: string[]): number;
  /** What profiling predicts for each function, with these caches in place. */
  predicted(cached: string[]): Record<string, number>;
  prints?(cached: string[]): string;
  noise?: number;
  seed?: number;
}

function printed(text: string): Sample['stdout'] {
  const digest = new OutputDigest();
  digest.add(Buffer.from(text));
  return digest.finish();
}

async function searchIn({ ms, predicted, prints = () => '', noise = 0.02, seed = 1 }: Model) {
  const random = (): number => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const namesOf = (caches: ApplyRequest[]): string[] => caches.map(({ name }) => name);
  let now = 0;
  const samples = new Map<string, Sample[]>();
  const samplesOf = (caches: ApplyRequest[]): Sample[] => samples.get(variantId(caches)) ?? [];
  const time = async (caches: ApplyRequest[]): Promise<Sample> => {
    const took = ms(namesOf(caches)) * (1 - noise * Math.log(1 - random()));
    now += took;
    const sample = { ms: took, code: 0, signal: null, stdout: printed(prints(namesOf(caches))), stderr: printed('') };
    samples.set(variantId(caches), [...samplesOf(caches), sample]);
    return sample;
  };
  const ledger = new Ledger();
  const profile = (): number => (now += 2 * ms(namesOf(ledger.winners)));
  const find = async (): Promise<Contender[]> => {
    profile();
    ledger.dismissWaiting('');
    return Object.entries(predicted(namesOf(ledger.winners))).flatMap(([name, savedMs]) => {
      const recommendation = {
        maxsize: 8,
        lossless: 8,
        worthwhile: true,
        key: 'identity',
        reason: '',
        savedMs,
      } as const;
      const report = { file: 'a.js', name, line: 1, calls: 100, recommendation };
      const contender = contenderOf('/', report, cacheSettingsOf({}), { verdict: 'safe', reasons: [] });
      const isSettled = (ledger.refusalOf(contender)?.why ?? 'not-needed') !== 'not-needed';
      if (isSettled || namesOf(ledger.winners).includes(name)) return [];
      ledger.refuse(contender, 'not-timed', '');
      return contender;
    });
  };
  const verify = async (found: Contender[]): Promise<Contender[]> => (profile() ? found : []);
  const candidates = { find } as unknown as Candidates;
  const verification = { verify, objectionTo: async () => undefined } as unknown as Verification;
  const variants = { time, samplesOf, changesFor: () => [] } as unknown as Variants;
  const budget = new Budget(undefined, undefined, () => now);
  const race = new Race(variants, budget);
  const search = new Search({ variants, budget, ledger, candidates, verification, race });
  const unlessLate = (error: unknown): void => assert.ok(error instanceof OutOfTime, error as Error);
  await race.begin('the command', (run) => run());
  await search.explore('safe').catch(unlessLate);
  await search.confirm().catch(unlessLate);
  const refused = Object.fromEntries(ledger.refused.map(({ name, why }) => [name, why]));
  return { kept: namesOf(ledger.winners), refused, comparison: search.result(), ledger, tookMs: now };
}

describe("Optimize's search", () => {
  it('counts overlapping caches once, and takes the faster whatever was predicted', async () => {
    const { kept, refused } = await searchIn({
      ms: (cached) => (cached.includes('outer') ? 200 : cached.includes('inner') ? 400 : 1000),
      predicted: (cached): Record<string, number> => (cached.length > 0 ? {} : { inner: 900, outer: 700 }),
    });
    assert.deepEqual([kept, refused], [['outer'], { inner: 'not-needed' }]);
  });

  it('finds a cache that pays only once another is in place, and gives each its own gain', async () => {
    const { kept, ledger, comparison } = await searchIn({
      ms: (cached) => (!cached.includes('parse') ? 1000 : cached.includes('render') ? 200 : 700),
      predicted: (cached): Record<string, number> => (cached.includes('parse') ? { render: 500 } : { parse: 300 }),
    });
    assert.deepEqual(kept, ['parse', 'render']);
    assert.deepEqual(
      ledger.kept.map(({ savedMs }) => Math.round(savedMs / 100)),
      [3, 5],
    );
    assert.equal(Math.round(comparison!.speedup.median), 5);
  });

  it('drops a cache that a later one makes needless', async () => {
    const { kept, refused } = await searchIn({
      ms: (cached) => (cached.includes('outer') ? 100 : cached.includes('inner') ? 500 : 1000),
      predicted: (cached): Record<string, number> => (cached.length > 0 ? { outer: 400 } : { inner: 500 }),
    });
    assert.deepEqual([kept, refused], [['outer'], { inner: 'not-needed' }]);
  });

  it('turns down a faster program that prints something else', async () => {
    const { kept, refused } = await searchIn({
      ms: (cached) => 1000 - 400 * cached.length,
      predicted: () => ({ wrong: 500, right: 400 }),
      prints: (cached) => String(cached.includes('wrong')),
    });
    assert.deepEqual([kept, refused], [['right'], { wrong: 'changed-output' }]);
  });

  it('seldom keeps a gain that is only noise, and mostly keeps a true one beneath the same noise', async () => {
    const wins = { none: 0, real: 0 };
    for (let seed = 1; seed <= 300; seed++) {
      const model = { predicted: () => ({ f: 300 }), noise: 0.15, seed: seed * 7919 };
      wins.none += (await searchIn({ ...model, ms: () => 1000 })).kept.length;
      wins.real += (await searchIn({ ...model, ms: (cached) => 1000 - 300 * cached.length })).kept.length;
    }
    assert.ok(wins.none <= 3 && wins.real >= 285, JSON.stringify(wins));
  });

  it('ends within 25 plain runs and 20 s, however many caches would gain', async () => {
    for (const plainMs of [100, 2000, 600_000]) {
      const { kept, tookMs } = await searchIn({
        ms: (cached) => plainMs * (1 - 0.1 * cached.length),
        predicted: () => Object.fromEntries([...'abcdef'].map((name) => [name, plainMs / 10])),
        noise: 0.005,
      });
      assert.ok(kept.length > 0 && tookMs < 25 * plainMs + 20_000, `${kept.length} kept in ${tookMs} ms`);
    }
  });
});
