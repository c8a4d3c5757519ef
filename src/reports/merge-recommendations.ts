import { formatCount, formatDuration } from '../present/format';
import type { FunctionReport, Recommendation } from '../protocol/report';
import { agree, largestSize, total } from './combine';

function reasonFor({ maxsize, worthwhile, savedMs }: Omit<Recommendation, 'reason'>, parts: Recommendation[]): string {
  if (maxsize === null) return 'Do not memoize: no call repeats in any of the runs.';
  const paying = parts.filter((part) => part.worthwhile).length;
  if (paying === 0) return 'Do not memoize: a cache pays in none of the runs.';
  const where = paying === parts.length ? 'every run' : 'some of the runs';
  if (!worthwhile) return `Do not memoize: a cache pays in ${where}, but loses time over all of them.`;
  const saving = savedMs === undefined ? '' : `, and saves about ${formatDuration(savedMs)} over all of them`;
  return `maxsize ${formatCount(maxsize)} is the largest that a run recommends. A cache pays in ${where}${saving}.`;
}

function advisedCache({
  key,
  keyBy,
  per,
  maxLength,
  primitivesOnly,
  result,
}: Recommendation): Pick<Recommendation, 'key'> {
  const advised = Object.entries({ keyBy, per, maxLength, primitivesOnly, result }).filter(
    ([, value]) => value !== undefined,
  );
  return { key, ...Object.fromEntries(advised) };
}

/**
 * Takes the largest of the runs' sizes. That is exactly the lossless size of the whole, and a maxsize that keeps
 * each run within the tolerance that it was made with, though a smaller one may do for their sum.
 */
export function mergeRecommendations(runs: FunctionReport[], durationMs?: number): Recommendation | undefined {
  const parts = runs.flatMap((run) => run.recommendation ?? []);
  if (parts.length < runs.length) return undefined;
  const repeating = parts.filter((part) => part.maxsize !== null);
  if (!agree(repeating, (part) => JSON.stringify(advisedCache(part)))) return undefined;
  const savedMs = total(parts, (part) => part.savedMs);
  const headroom = largestSize(parts.map((part) => part.withHeadroom ?? null));
  const maxsize = largestSize(parts.map((part) => part.maxsize));
  const advice = {
    maxsize,
    ...(headroom !== null && headroom > maxsize! && { withHeadroom: headroom }),
    lossless: largestSize(parts.map((part) => part.lossless)),
    worthwhile: parts.some((part) => part.worthwhile) && (savedMs ?? 1) > 0,
    ...advisedCache(repeating[0] ?? parts[0]),
    ...(parts.some((part) => part.undecided) && { undecided: true }),
    savedMs,
    shareOfRun: savedMs !== undefined && durationMs ? Math.min(Math.max(savedMs / durationMs || 0, 0), 1) : undefined,
    estimated: parts.some((part) => part.estimated) || !agree(repeating, (part) => part.maxsize) || undefined,
  };
  return { ...advice, reason: reasonFor(advice, parts) };
}
