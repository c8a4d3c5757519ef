// The search runs here against a model of a program, on a clock that only its runs advance.
import assert from 'node:assert/strict';
import type { ApplyRequest } from '../../../src/apply';
import { cacheSettingsOf } from '../../../src/protocol/settings';
import { Budget, OutOfTime } from '../../../src/runs/optimize/budget';
import type { Candidates } from '../../../src/runs/optimize/candidates';
import { contenderOf, Ledger, type Contender } from '../../../src/runs/optimize/ledger';
import { Contest } from '../../../src/runs/optimize/contest';
import { Race } from '../../../src/runs/optimize/race';
import { Search } from '../../../src/runs/optimize/search';
import { Track } from '../../../src/runs/optimize/track';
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
  /** Its processor time, where that is known. */
  busyMs?(cached: string[]): number;
  /** Runs count from 1. */
  fails?(cached: string[], run: number): boolean;
  slowdown?(run: number): number;
  limitMs?: number;
  noise?: number;
  seed?: number;
}

function printed(text: string): Sample['stdout'] {
  const digest = new OutputDigest();
  digest.add(Buffer.from(text));
  return digest.finish();
}

async function searchIn({ ms, predicted, prints = () => '', noise = 0.02, seed = 1, ...model }: Model) {
  const { busyMs, fails, slowdown = () => 1, limitMs } = model;
  let runs = 0;
  const random = (): number => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const namesOf = (caches: ApplyRequest[]): string[] => caches.map(({ name }) => name);
  let now = 0;
  const samples = new Map<string, Sample[]>();
  const samplesOf = (caches: ApplyRequest[]): Sample[] => samples.get(variantId(caches)) ?? [];
  const time = async (caches: ApplyRequest[]): Promise<Sample> => {
    const names = namesOf(caches);
    const took = ms(names) * slowdown(++runs) * (1 - noise * Math.log(1 - random()));
    now += took;
    const usage = busyMs && { processorMs: busyMs(names) * (1 + random() / 50), peakBytes: 1 };
    const ending = { code: Number(fails?.(names, runs) ?? 0), signal: null };
    const sample = { ms: took, usage, ...ending, stdout: printed(prints(names)), stderr: printed('') };
    samples.set(variantId(caches), [...samplesOf(caches), sample]);
    return sample;
  };
  const forgetLatest = (caches) => samples.set(variantId(caches), samplesOf(caches).slice(0, -1));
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
  const verify = async (found: Contender[]) => ({ passed: profile() ? found : [], again: [] });
  const candidates = { find, carryOver() {} } as unknown as Candidates;
  const verification = { verify, objectionTo: async () => undefined } as unknown as Verification;
  const variants = { time, samplesOf, forgetLatest, tried: new Set(), changesFor: () => [] } as unknown as Variants;
  const budget = new Budget(undefined, undefined, () => now);
  if (limitMs) budget.setLimit(limitMs);
  const track = new Track(variants, budget, async (work) => void (await work()));
  const contest = new Contest({
    variants,
    budget,
    ledger,
    verification,
    track,
    race: new Race(track, variants, budget),
  });
  const search = new Search({ budget, ledger, candidates, verification, track, contest });
  const unlessLate = (error: unknown): void => assert.ok(error instanceof OutOfTime, error as Error);
  await track.begin('the command');
  await search.explore('safe').catch(unlessLate);
  await contest.confirm().catch(unlessLate);
  const refused = Object.fromEntries(ledger.refused.map(({ name, why }) => [name, why]));
  return {
    kept: namesOf(ledger.winners),
    refused,
    comparison: contest.result(),
    ledger,
    notes: [...track.notes],
    runs,
    tookMs: now,
  };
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

  it('keeps caches together that are each too small, and marks their own gains as estimates', async () => {
    const { kept, ledger } = await searchIn({
      ms: (cached) => 1000 - 20 * cached.length,
      predicted: () => Object.fromEntries([...'abcdef'].map((name) => [name, 20])),
      noise: 0.005,
    });
    assert.deepEqual(kept, [...'abcdef']);
    assert.ok(ledger.kept.every(({ estimated, savedMs }) => estimated && Math.abs(savedMs - 20) < 3));
  });

  it('never calls a gain in processor time alone a gain in speed', async () => {
    for (let seed = 1; seed <= 100; seed++) {
      const model = { ms: () => 400, busyMs: (cached) => 300 - 200 * cached.length, predicted: () => ({ f: 200 }) };
      const { comparison } = await searchIn({ ...model, noise: 0.1, seed: seed * 7919 });
      assert.deepEqual([comparison!.clear, Math.round(comparison!.processorSpeedup!.median)], [false, 3]);
    }
  });

  it('repeats a run that fails, and blames the cache only if it fails again', async () => {
    const model = { ms: (cached) => 1000 - 500 * cached.length, predicted: () => ({ f: 500 }) };
    for (const failing of [3, 4]) {
      const { kept, notes } = await searchIn({ ...model, fails: (_, run) => run === failing });
      assert.deepEqual(kept, ['f']);
      assert.match(notes.join(), /flaky/);
    }
    assert.deepEqual((await searchIn({ ...model, fails: (cached) => cached.length > 0 })).refused, {
      f: 'changed-output',
    });
  });

  it('needs few runs for a plain win', async () => {
    const { kept, runs } = await searchIn({
      ms: (cached) => 1000 - 500 * cached.length,
      predicted: () => ({ f: 500 }),
    });
    assert.deepEqual([kept, runs], [['f'], 8]);
  });

  it('gives the best its turn on a machine that has become busy, and the figures so far at a set limit', async () => {
    const model = { ms: (cached) => 10_000 - 5000 * cached.length, predicted: () => ({ f: 5000 }), noise: 0.001 };
    assert.deepEqual((await searchIn({ ...model, slowdown: (run) => (run > 2 ? 7 : 1) })).kept, ['f']);
    const { ledger } = await searchIn({ ...model, slowdown: (run) => (run > 2 ? 3 : 1), limitMs: 120_000 });
    assert.match(ledger.refused[0].message, /^Ran out of time while timing f: 1 round, about 2\.00×/);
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
