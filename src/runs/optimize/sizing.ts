// The size, the policy and the length limit of a cache that Optimize writes. None of them changes its verdict.
import { formatBytes, formatPercent } from '../../present/format';
import type { Comparison } from '../../protocol/comparison';
import type { CurvePoint, FunctionReport } from '../../protocol/report';
import type { Seen } from '../../protocol/seen';
import { cacheSettingsOf, sameCache, type CacheSettings } from '../../protocol/settings';

/** What a full cache may hold on any input, unless the run itself needed more. */
const MEMORY_BYTES = 16e6;
/** A higher limit would rarely add a hit, and would read as none. */
const USUAL_LENGTH = 10_000;
/** Above `MEMORY_BYTES`, a smaller cache is taken if it keeps this share of the saving. */
const KEPT_SAVING = 0.9;
/** Curves of a sampled run are not exact, so this share of extra misses still counts as none. */
const SAME_MISSES = 1.01;
const NOTABLE_GROWTH = 0.2;
const BYTES = { character: 2, element: 8 };

/** A size that just fits one run would be tight for the next, and memory follows the entries. */
function roundedUp(size: number): number {
  return 2 ** Math.ceil(Math.log2(size));
}

/** To one digit, as a person would write a limit. */
function roundedDown(length: number): number {
  const unit = 10 ** Math.floor(Math.log10(length));
  return Math.floor(length / unit) * unit;
}

export function settingsAdvisedBy({ recommendation }: FunctionReport): CacheSettings {
  const { maxsize, lossless, withHeadroom } = recommendation!;
  const needed = lossless && lossless <= 2 * maxsize! ? lossless : maxsize!;
  return cacheSettingsOf({ ...recommendation, maxsize: withHeadroom ?? roundedUp(needed) });
}

function hasSameKey(a: Partial<CacheSettings>, b: Partial<CacheSettings>): boolean {
  return sameCache(a, b, 'maxsize', 'policy', 'result', 'primitivesOnly', 'maxLength');
}

function sizeFor(settings: CacheSettings, report: FunctionReport): number {
  const { recommendation, keys } = report;
  if (recommendation?.maxsize && hasSameKey(recommendation, settings)) return settingsAdvisedBy(report).maxsize!;
  const needed = keys?.[settings.key].maxsize;
  return needed && !settings.per ? roundedUp(needed) : settings.maxsize!;
}

function pointAt(curve: CurvePoint[] | undefined, size: number): CurvePoint | undefined {
  return curve?.findLast(({ maxsize, moreThan }) => maxsize <= size && !moreThan);
}

function lighterSize(size: number, curve: CurvePoint[]): number {
  const { bytes = 0, savedMs } = pointAt(curve, size) ?? {};
  if (bytes <= MEMORY_BYTES || savedMs === undefined) return size;
  return curve.find((point) => point.maxsize > 0 && (point.savedMs ?? 0) >= KEPT_SAVING * savedMs)?.maxsize ?? size;
}

/** A hit of a FIFO is a bare `get`, and its code is shorter. */
function fifoDoes({ policies }: FunctionReport, size: number): boolean {
  const [lru, fifo] = [pointAt(policies?.lru, size), pointAt(policies?.fifo, size)];
  return lru !== undefined && fifo !== undefined && fifo.misses <= SAME_MISSES * lru.misses;
}

/** The bytes by which an entry grows for each character or element that the limit allows. 0 if it cannot grow. */
function bytesPerUnit({ key, keyBy, per }: CacheSettings, seen: Seen, entryBytes: number): number {
  const paths = (keyBy ?? Object.keys(seen.keys)).filter((path) => path !== per);
  const mayBeText = (path: string): boolean =>
    seen.keys[path]?.some((kind) => kind === 'string' || (kind === 'object' && key === 'structural')) ?? true;
  const keyBytes = BYTES.character * paths.filter(mayBeText).length;
  const { results, longestKey, longestResult } = seen;
  if (results.includes('array'))
    return keyBytes + Math.max(BYTES.element, entryBytes / Math.max(longestResult, longestKey, 1));
  // An object that is made from a text, such as a syntax tree, grows with that.
  if (results.includes('object') && keyBytes > 0) return keyBytes + entryBytes / Math.max(longestKey, 1);
  return keyBytes + (results.includes('string') ? BYTES.character : 0);
}

function lengthFor(settings: CacheSettings, { seen, entryBytes = 0 }: FunctionReport): number | undefined {
  // One entry is no more than the program has just held itself.
  const perUnit = seen && settings.maxsize! > 1 ? bytesPerUnit(settings, seen, entryBytes) : 0;
  if (perUnit === 0) return undefined;
  return Math.max(
    roundedDown(Math.min(MEMORY_BYTES / settings.maxsize! / perUnit, USUAL_LENGTH)),
    seen!.longestKey,
    seen!.longestResult,
    1,
  );
}

/** The settings to write, from the latest report on the function. */
export function sized(settings: CacheSettings, report: FunctionReport): CacheSettings {
  const hasCurves = hasSameKey(report, settings);
  const advised = sizeFor(settings, report);
  const maxsize = hasCurves ? lighterSize(advised, report.curve ?? []) : advised;
  // In a helper, an LRU costs no more and takes less code.
  const isInline = settings.key === 'identity' && !settings.result;
  const policy = isInline && hasCurves && maxsize > 1 && fifoDoes(report, maxsize) ? 'fifo' : 'lru';
  return cacheSettingsOf({ ...settings, maxsize, policy, maxLength: lengthFor({ ...settings, maxsize }, report) });
}

export function memoryNotes(comparison: Comparison | undefined): string[] {
  const { baseline, cached } = comparison?.peakBytes ?? {};
  const growth = baseline && cached ? cached.median / baseline.median - 1 : 0;
  if (growth < NOTABLE_GROWTH) return [];
  const [before, after] = [baseline!, cached!].map(({ median }) => formatBytes(median));
  return [
    `The edit raises peak memory by ${formatPercent(growth)}, from ${before} to ${after}. A smaller maxsize trades time for that.`,
  ];
}
