// What the cache that Apply writes by default takes on this machine.
import { readFileSync, statSync } from 'node:fs';
import type { ContentPrice, Prices } from '../../advice/costs';
import { copyResult } from '../../cache/copy';
import { MemoCache } from '../../cache/small';
import { structuralKey } from '../../cache/structural';
import { replaceEntry } from '../../source/cache-entries';
import { keptFile } from '../rewrite-folder';
import { timeByTurns, type Task } from './timing-by-turns';

const KEYS = 256;
const LOOKUPS = 512;
const CONTENTS = 48;
const FILLER = 'x'.repeat(200);
/** The smallest object, one with more properties, and one with more objects. */
const SHAPES = [{ a: 1 }, { a: 1, b: 'b', c: 3, d: true, e: 'e' }, { a: { a: { a: 1 } } }];
const KEPT_MS = 3600_000;

/** From the times of `SHAPES`. */
function contentPrice([smallNs, wideNs, deepNs]: number[]): ContentPrice {
  const propertyNs = Math.max(wideNs - smallNs, 0) / 4;
  const objectNs = Math.max((deepNs - smallNs) / 2 - propertyNs, 0);
  return { fixedNs: Math.max(smallNs - objectNs - propertyNs, 0), objectNs, propertyNs };
}

function oneValue(cache: MemoCache, a: unknown): unknown {
  const cached = cache.lookup(a);
  return cached.hit ? cached.value : cached.store(a);
}

function threeValues(cache: MemoCache, a: number): unknown {
  const cached = cache.lookup(a, 1, 2);
  return cached.hit ? cached.value : cached.store(a);
}

function flatText(index: number): string {
  return (FILLER + (index % KEYS)).trimEnd();
}

function measurePrices(): { prices: Prices; isSettled: boolean } {
  const withCache = (use: (cache: MemoCache, index: number) => unknown): Task => {
    const cache = new MemoCache({ maxsize: KEYS });
    return { calls: LOOKUPS, call: (index) => use(cache, index) };
  };
  const onShapes = (use: (shape: object) => unknown): Task[] =>
    SHAPES.map((shape) => ({ calls: CONTENTS, call: () => use(shape) }));
  const { times, isSettled } = timeByTurns([
    withCache((cache, index) => oneValue(cache, index % KEYS)),
    withCache(oneValue),
    withCache((cache, index) => threeValues(cache, index % KEYS)),
    withCache((cache, index) => oneValue(cache, flatText(index))),
    { calls: LOOKUPS, call: flatText },
    ...onShapes((shape) => structuralKey([shape])),
    ...onShapes(copyResult),
  ]);
  const [lookupNs, missNs, threeNs, textNs, joiningNs, ...contents] = times;
  const above = (ns: number): number => Math.max(ns - lookupNs, 0);
  const prices = {
    lookupNs,
    valueNs: above(threeNs) / 2,
    // Joining a string's pieces is left out, since the function would do that too.
    characterNs: above(textNs - joiningNs) / FILLER.length,
    storeNs: above(missNs),
    structural: contentPrice(contents),
    copy: contentPrice(contents.slice(SHAPES.length)),
  };
  return { prices, isSettled };
}

function recentPrices(file: string): Prices | undefined {
  try {
    return Date.now() - statSync(file).mtimeMs < KEPT_MS ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
  } catch {
    // There are none yet.
    return undefined;
  }
}

let prices: Prices | undefined;

/** Measuring takes a tenth of a second, so the result is kept for the next runs. */
export function currentPrices(): Prices {
  if (prices) return prices;
  const file = keptFile(`prices ${process.version} ${process.arch} ${__filename}`);
  prices = file ? recentPrices(file) : undefined;
  if (prices) return prices;
  const measured = measurePrices();
  prices = measured.prices;
  try {
    if (file && measured.isSettled) replaceEntry(file, Buffer.from(JSON.stringify(prices)));
  } catch {
    // On a full disk the next run measures again.
  }
  return prices;
}
