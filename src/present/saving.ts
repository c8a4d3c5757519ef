import type { Saving } from '../protocol/panel';
import type { FunctionReport } from '../protocol/report';
import { sameCache, type CacheSettings } from '../protocol/settings';
import { pointAt } from './figures';
import { plural } from './format';

/** What the cache `inUse` saves. Where the run says nothing about that one, what the recommended cache saves. */
export function savingOf(report: FunctionReport | undefined, inUse?: Partial<CacheSettings>): Saving | undefined {
  const recommendation = report?.calls ? report.recommendation : undefined;
  if (!report || recommendation?.savedMs === undefined) return undefined;
  const { savedMs, shareOfRun, waitingMs, maxsize } = recommendation;
  const isOnCurve = (cache: Partial<CacheSettings>): boolean => sameCache(report, cache, 'maxsize', 'policy');

  if (inUse?.maxsize !== undefined && isOnCurve(inUse) && !sameCache(inUse, recommendation)) {
    const { policy = 'lru' } = inUse;
    const point = pointAt((policy === 'lru' ? report.curve : report.policies?.[policy]) ?? [], inUse.maxsize);
    if (point?.savedMs !== undefined && !point.moreThan) {
      const scale = savedMs > 0 && point.savedMs > 0 ? point.savedMs / savedMs : undefined;
      return {
        savedMs: point.savedMs,
        shareOfRun: scale && shareOfRun && Math.min(1, scale * shareOfRun),
        waitingMs: scale && waitingMs && scale * waitingMs,
        bytes: point.bytes,
        // A size between two points of the curve has the figures of the lower one.
        maxsize: point.hits === report.curve?.at(-1)?.hits ? inUse.maxsize : point.maxsize,
        isRecommended: false,
      };
    }
  }
  if (maxsize === null) return undefined;
  const bytes = isOnCurve(recommendation) ? pointAt(report.curve ?? [], maxsize)?.bytes : undefined;
  return { savedMs, shareOfRun, waitingMs, bytes, maxsize, isRecommended: true };
}

export function describeSharing(concurrentCalls: number): string {
  return (
    `${plural(concurrentCalls, 'call')} began while one with the same key was still under way. ` +
    'With the lifetime `pending`, such calls share one promise, and no result is kept.'
  );
}
