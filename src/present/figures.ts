// What the panel and the editor's lenses both read out of a function's report.
import { formatCount, formatDuration, formatMaxsize, formatPercent, plural } from './format';
import type { CurvePoint, FunctionReport, Recommendation } from '../protocol/report';

export function hitRate({ hits = 0, misses = 0 }: { hits?: number; misses?: number }): number {
  return hits / (hits + misses || 1);
}

/** The point that stands for a size: its own, or else the nearest below it. */
export function pointAt(curve: CurvePoint[], maxsize: number | null): CurvePoint | undefined {
  return curve.findLast((point) => point.maxsize <= (maxsize ?? Infinity));
}

export function describePoint({ hits, misses, moreThan, estimated }: CurvePoint): string {
  if (moreThan) return `more than ${plural(misses, 'miss', 'misses')}`;
  const counts = `${plural(hits, 'hit')}, ${plural(misses, 'miss', 'misses')}`;
  return `${estimated ? 'about ' : ''}${counts} (${formatPercent(hitRate({ hits, misses }))})`;
}

export function recommendedSize({ maxsize, estimated }: Recommendation): string {
  return maxsize === null ? 'none' : `${estimated ? '~' : ''}${formatCount(maxsize)}`;
}

export function describeSaving({ savedMs, shareOfRun }: Recommendation): string {
  if (savedMs === undefined) return 'an unmeasured time';
  const share = shareOfRun === undefined ? '' : ` (${formatPercent(shareOfRun)} of the busy time)`;
  return `~${formatDuration(savedMs)}${share}`;
}

/** More caches than this are not listed one by one. */
const LISTED_CACHES = 3;

/** The entries of each cache, so that they can stand against the maxsize that each has. */
export function describeCurrsize({ currsize = 0, currsizes = [] }: FunctionReport): string {
  if (currsizes.length < 2) return formatCount(currsize);
  if (currsizes.length <= LISTED_CACHES)
    return new Intl.ListFormat('en-GB').format(currsizes.map((entries) => formatCount(entries)));
  return `up to ${formatCount(currsizes.reduce((most, entries) => Math.max(most, entries)))}`;
}

/** The counts in one line, or `undefined` before the first call. */
export function headline(report: FunctionReport): string | undefined {
  const { calls, hits, misses, maxsize = null, predicted } = report;
  if (!calls) return undefined;
  if (hits === undefined || misses === undefined) return plural(calls, 'call');
  const parts = [plural(hits, 'hit'), plural(misses, 'miss', 'misses'), formatPercent(hitRate(report))];
  return `${predicted ? 'predicted: ' : ''}${parts.join(' · ')} · ${describeCurrsize(report)}/${formatMaxsize(maxsize)}${report.per ? ' per owner' : ''}`;
}
