import { readFileSync, statSync } from 'node:fs';
import type { ContentPrice, Prices } from '../../advice/costs';
import { copyResult } from '../../cache/copy';
import { MemoCache } from '../../cache/small';
import { structuralKey } from '../../cache/structural';
import { replaceEntry } from '../../source/cache-entries';
import { keptFile } from '../rewrite-folder';

const KEYS = 256;
const CALLS = 2048;
const ROUNDS = 12;
/** Until V8 has optimized the code, a structural key or a copy seems twice as dear. */
const WARM_UPS = 2;
const KEPT_MS = 3600_000;

/**
 * The part of a timing that is not the function's own work, by how often it has run before: compiling it, and
 * the probes while they are still interpreted.
 */
export function warmUpNs(earlierRuns: number): number {
  if (earlierRuns < 20) return earlierRuns === 0 ? 200_000 : 8000;
  return 15 + 700 * Math.min(1, 2000 / earlierRuns) ** 2;
}

/** The fastest round, since noise only ever adds time. */
function timeOf(call: (index: number) => unknown, calls = CALLS): number {
  let least = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const began = performance.now();
    for (let index = 0; index < calls; index++) call(index);
    least = Math.min(least, performance.now() - began);
  }
  return (least * 1e6) / calls;
}

/** From three shapes: the smallest object, one with more properties, and one with more objects. */
function contentPrice(use: (value: object) => unknown): ContentPrice {
  const shapes = [{ a: 1 }, { a: 1, b: 'b', c: 3, d: true, e: 'e' }, { a: { a: { a: 1 } } }];
  const [smallNs, wideNs, deepNs] = shapes.map((shape) => timeOf(() => use(shape), CALLS / 16));
  const propertyNs = Math.max(wideNs - smallNs, 0) / 4;
  const objectNs = Math.max((deepNs - smallNs) / 2 - propertyNs, 0);
  return { fixedNs: Math.max(smallNs - objectNs - propertyNs, 0), objectNs, propertyNs };
}

/** Times the cache that Apply writes by default, on this machine. */
function measurePrices(): Prices {
  const [ones, threes] = [new MemoCache({ maxsize: KEYS }), new MemoCache({ maxsize: KEYS })];
  const one = (a: unknown): unknown => {
    const cached = ones.lookup(a);
    return cached.hit ? cached.value : cached.store(a);
  };
  const three = (a: number, b: number, c: number): unknown => {
    const cached = threes.lookup(a, b, c);
    return cached.hit ? cached.value : cached.store(a);
  };
  const filler = 'x'.repeat(200);
  const missNs = timeOf((index) => one(index));
  const threeNs = timeOf((index) => three(index % KEYS, 1, 2));
  // Joining a string's pieces is left out, since the function would do that too.
  const flat = (index: number): string => (filler + (index % KEYS)).trimEnd();
  const textNs = timeOf((index) => one(flat(index))) - timeOf(flat);
  const lookupNs = timeOf((index) => one(index % KEYS));
  const above = (ns: number): number => Math.max(ns - lookupNs, 0);
  const characterNs = above(textNs) / filler.length;
  const [structural, copy] = [contentPrice((value) => structuralKey([value])), contentPrice(copyResult)];
  return { lookupNs, valueNs: above(threeNs) / 2, characterNs, storeNs: above(missNs), structural, copy };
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

/** Measuring takes a fifth of a second, so the result is kept for the next runs. */
export function currentPrices(): Prices {
  if (prices) return prices;
  const file = keptFile(`prices ${process.version} ${process.arch} ${__filename}`);
  prices = file ? recentPrices(file) : undefined;
  if (prices) return prices;
  for (let round = 0; round < WARM_UPS; round++) measurePrices();
  prices = measurePrices();
  try {
    if (file) replaceEntry(file, Buffer.from(JSON.stringify(prices)));
  } catch {
    // On a full disk the next run measures again.
  }
  return prices;
}
