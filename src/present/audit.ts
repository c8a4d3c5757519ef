// One wording of an audit for the terminal, the editor and the panel.
import { AUDIT_WARNINGS, type AuditWarning } from '../protocol/audit';
import type { FunctionReport, Report } from '../protocol/report';
import { hitRate } from './figures';
import { formatBytes, formatCount, formatDuration, formatMaxsize, formatPercent, plural } from './format';

export const WARNING_TITLES: Record<AuditWarning, string> = {
  'incomplete-key': 'incomplete key',
  growing: 'grows without bound',
  thrashing: 'too small',
  'key-mismatch': 'stored under another key',
  'taken-for-absent': 'takes a value for a miss',
  'never-stored': 'results not stored',
  expiring: 'expires too soon',
  stampede: 'calls miss together',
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

/** It keeps one result for each component or object. */
export function hasNoSize({ library }: FunctionReport): boolean {
  return library === 'useMemo' || library === 'field';
}

export function sizeOf({ maxsize, library }: FunctionReport): string {
  if (library === 'field') return '-';
  return maxsize === undefined ? '?' : formatMaxsize(maxsize);
}

export function memoryOf({ currsize, entryBytes = 0 }: FunctionReport): string {
  return currsize === undefined ? '-' : `~${formatBytes(currsize * entryBytes)}`;
}

export function neededSize({ recommendation }: FunctionReport): number | undefined {
  return recommendation?.maxsize ?? undefined;
}

/** The size to write into the source, where a warning says that the present one is wrong. */
export function advisedSize({ warnings }: FunctionReport): number | undefined {
  return warnings?.find(({ size }) => size)?.size;
}

export function countsOf({ library, calls = 0, hits = 0, misses = 0 }: FunctionReport): string {
  if (library === 'useMemo') return `computed on ${formatCount(misses)} of ${plural(calls, 'render')}`;
  return `${plural(hits, 'hit')}, ${plural(misses, 'miss', 'misses')} (${formatPercent(hitRate({ hits, misses }))} hit)`;
}

/** All the figures of a measured cache, as phrases. */
export function figuresOf(cache: FunctionReport): string[] {
  const { caches = 1, currsize = 0, ttlMs, time, recommendation } = cache;
  return [
    countsOf(cache),
    !hasNoSize(cache) && `size ${sizeOf(cache)}, ${plural(currsize, 'entry', 'entries')}, ${memoryOf(cache)}`,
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
