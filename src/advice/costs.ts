import type { Sample } from '../protocol/messages';
import type { CacheSettings } from '../protocol/settings';
import type { Counts } from './replay/replay';

/** What making something of an object's content takes: once, for each object, and for each property. */
export interface ContentPrice {
  fixedNs: number;
  objectNs: number;
  propertyNs: number;
}

/** What the cache takes on this machine, in nanoseconds. */
export interface Prices {
  lookupNs: number;
  /** For each value of the key after the first. */
  valueNs: number;
  /** For each character of a string that was built for the call. */
  characterNs: number;
  /** Storing an entry and evicting another. */
  storeNs: number;
  structural: ContentPrice;
  copy: ContentPrice;
}

export interface ContentSize {
  objects: number;
  properties: number;
}

/** What a cache costs for one function. */
export interface Costs {
  /** With the copy of the result, if one is made. */
  lookupNs: number;
  copyNs: number;
  storeNs: number;
  entryBytes: number;
}

export type KeyAndResult = Pick<CacheSettings, 'key' | 'keyBy' | 'per' | 'maxLength' | 'primitivesOnly' | 'result'>;

/** An entry's links, and its place in a Map. */
const SLOT_BYTES = 112;
/** Each further value of a key adds a level of entries and Maps, which keys with the same start share. */
const LEVEL_BYTES = 150;
const NOISE_NS = 250_000;
/** What is left of the probe in the timing of one call. */
const TIMING_ERROR_NS = 25;

function priceOf({ fixedNs, objectNs, propertyNs }: ContentPrice, { objects, properties }: ContentSize): number {
  return objects === 0 ? 0 : fixedNs + objects * objectNs + properties * propertyNs;
}

/** `keySize` is the mean size of the structural keys, with no objects if no key holds one. */
export function costsOf(prices: Prices, cache: KeyAndResult, sample: Sample | undefined, keySize: ContentSize): Costs {
  const { text = 0, objects = 0, structural = 0, result = 0 } = sample?.bytes ?? {};
  const { storeNs } = prices;
  const copyNs = cache.result === 'copy' && sample ? priceOf(prices.copy, sample.resultSize) : 0;
  if (cache.key === 'structural' && (keySize.objects > 0 || cache.keyBy)) {
    const size = keySize.objects > 0 ? keySize : { objects: 1, properties: 4 };
    const lookupNs = prices.lookupNs + priceOf(prices.structural, size) + structural * prices.characterNs + copyNs;
    return { lookupNs, copyNs, storeNs, entryBytes: SLOT_BYTES + structural + result };
  }
  const values = Math.max(cache.keyBy?.length ?? sample?.keyLength ?? 1, 1);
  // A string keeps its hash. Long ones are mostly passed again, not built again, and so are half of the short ones.
  const keyNs = (values - 1) * prices.valueNs + (Math.min(text, 100) / 2) * prices.characterNs;
  const entryBytes = SLOT_BYTES + (values - 1) * LEVEL_BYTES + text + (cache.keyBy || cache.per ? 0 : objects) + result;
  return { lookupNs: prices.lookupNs + keyNs + copyNs, copyNs, storeNs, entryBytes };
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
  const savedNs = counts.savedNs - counts.hits * TIMING_ERROR_NS;
  return savedNs > Math.min(2 * overhead + NOISE_NS, Math.max(20 * overhead, NOISE_NS / 8));
}
