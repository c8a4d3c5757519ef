import type { Sample } from '../protocol/events';
import type { KeyKind } from '../protocol/settings';
import type { Counts } from './replay/replay';

/** What the cache takes on this machine, in nanoseconds. */
export interface Prices {
  lookupNs: number;
  /** For each value of the key after the first. */
  valueNs: number;
  /** For each character of a string that was built for the call. */
  characterNs: number;
  /** Storing an entry and evicting another. */
  storeNs: number;
}

/** What a cache costs for one function. */
export interface Costs {
  lookupNs: number;
  storeNs: number;
  entryBytes: number;
}

/** A row of the table, its places in the arrays of keys, values and buckets, and their spare room. */
const SLOT_BYTES = 56;
const TUPLE_BYTES = 48;
const POINTER_BYTES = 8;
const NOISE_NS = 250_000;

/** `structuralNs` is what a structural key took to build, or 0 if no key holds an object. */
export function costsOf(prices: Prices, key: KeyKind, sample: Sample | undefined, structuralNs: number): Costs {
  const { text = 0, objects = 0, structural = 0, result = 0 } = sample?.bytes ?? {};
  const values = Math.max(sample?.keyLength ?? 1, 1);
  if (key === 'structural' && structuralNs > 0) {
    const lookupNs = prices.lookupNs + structuralNs + structural * prices.characterNs;
    return { lookupNs, storeNs: prices.storeNs, entryBytes: SLOT_BYTES + structural + result };
  }
  const tuple = values > 1 ? TUPLE_BYTES + values * POINTER_BYTES : 0;
  // A string keeps its hash, and long ones are mostly passed again, not built again.
  const lookupNs = prices.lookupNs + (values - 1) * prices.valueNs + Math.min(text, 100) * prices.characterNs;
  return { lookupNs, storeNs: prices.storeNs, entryBytes: SLOT_BYTES + tuple + text + objects + result };
}

export function overheadNs({ hits, misses }: Counts, { lookupNs, storeNs }: Costs): number {
  return (hits + misses) * lookupNs + misses * storeNs;
}

export function netSavedMs(counts: Counts, costs: Costs): number {
  return (counts.savedNs - overheadNs(counts, costs)) / 1e6;
}

/** Timings are too rough to trust a narrow win, or one that a few pauses could make up. */
export function clearlyPays(counts: Counts, costs: Costs): boolean {
  const overhead = overheadNs(counts, costs);
  return counts.savedNs > Math.min(2 * overhead + NOISE_NS, Math.max(20 * overhead, NOISE_NS / 8));
}
