// One wording of an audit for the terminal, the editor and the panel.
import { AUDIT_WARNINGS, type AuditWarning } from '../protocol/audit';
import type { FunctionReport, Report } from '../protocol/report';
import { hitRate } from './figures';
import { formatBytes, formatCount, formatDuration, formatMaxsize, formatPercent, plural } from './format';

export const WARNING_TITLES: Record<AuditWarning, string> = {
  'incomplete-key': 'incomplete key',
  growing: 'grows without bound',
  thrashing: 'too small',
  recreated: 'made anew',
  'fresh-argument': 'never hits',
  'unstable-dependency': 'unstable dependency',
  costly: 'costs more than it saves',
  oversized: 'far too large',
};

function rankOf({ warnings, calls }: FunctionReport): number {
  const rank = (AUDIT_WARNINGS as readonly string[]).indexOf(warnings?.[0]?.kind ?? '');
  return rank >= 0 ? rank : AUDIT_WARNINGS.length + (calls ? 0 : 1);
}

/** By the worst warning, then by the time that the misses took. Those that were not measured come last. */
export function worstFirst(caches: FunctionReport[]): FunctionReport[] {
  const lost = ({ misses = 0, time }: FunctionReport): number => misses * (time?.missNs ?? 0);
  return caches.toSorted((a, b) => rankOf(a) - rankOf(b) || lost(b) - lost(a));
}

export function titlesOf({ warnings = [] }: FunctionReport): string[] {
  return warnings.map(({ kind }) => WARNING_TITLES[kind as AuditWarning] ?? kind);
}

export function sizeOf({ maxsize }: FunctionReport): string {
  return maxsize === undefined ? '?' : formatMaxsize(maxsize);
}

export function memoryOf({ currsize = 0, entryBytes = 0 }: FunctionReport): string {
  return `~${formatBytes(currsize * entryBytes)}`;
}

export function neededSize({ recommendation }: FunctionReport): number | undefined {
  return recommendation?.maxsize ?? undefined;
}

/** The size to write into the source, where a warning says that the present one is wrong. */
export function advisedSize(cache: FunctionReport): number | undefined {
  const has = (kind: AuditWarning): boolean => cache.warnings?.some((warning) => warning.kind === kind) ?? false;
  const needed = neededSize(cache);
  if (needed === undefined || !(has('thrashing') || has('oversized') || has('growing'))) return undefined;
  // Shrinking must lose no hit of this run, and leave room for a busier one.
  const { withHeadroom, lossless } = cache.recommendation!;
  return has('thrashing') ? (withHeadroom ?? needed) : 2 ** Math.ceil(Math.log2(1.25 * (lossless ?? needed) + 1));
}

export function countsOf({ library, calls = 0, hits = 0, misses = 0 }: FunctionReport): string {
  if (library === 'useMemo') return `computed on ${formatCount(misses)} of ${plural(calls, 'render')}`;
  return `${plural(hits, 'hit')}, ${plural(misses, 'miss', 'misses')} (${formatPercent(hitRate({ hits, misses }))} hit)`;
}

/** All the figures of a measured cache, as phrases. */
export function figuresOf(cache: FunctionReport): string[] {
  const { caches = 1, currsize = 0, ttlMs, time, recommendation, library } = cache;
  return [
    countsOf(cache),
    library !== 'useMemo' && `size ${sizeOf(cache)}, ${plural(currsize, 'entry', 'entries')}, ${memoryOf(cache)}`,
    caches > 1 && `summed over ${plural(caches, 'instance')}`,
    ttlMs !== undefined && `expires after ${formatDuration(ttlMs)}`,
    time && `a miss takes ${recommendation?.undecided ? 'at most ' : ''}~${formatDuration(time.missNs / 1e6)}`,
  ].filter((phrase) => typeof phrase === 'string');
}

export function headlineOf({ functions }: Report): string {
  const measured = functions.filter(({ calls }) => calls);
  const warned = measured.filter(({ warnings }) => warnings?.length).length;
  const others = functions.length - measured.length;
  const verdict = measured.length === 0 ? '' : warned > 0 ? `, ${formatCount(warned)} with warnings` : ', no warnings';
  return `${plural(measured.length, 'cache')} measured${verdict}${others > 0 ? `; ${formatCount(others)} not measured` : ''}.`;
}
