import { formatGain, formatRatio } from '../present/comparison';
import { formatDuration, formatMaxsize } from '../present/format';
import { describeOptimization, REFUSAL_LABELS } from '../present/optimization';
import { safetyWord } from '../present/safety';
import { offeredIn, type KeptCache, type RefusedCache } from '../protocol/optimization';
import type { Report } from '../protocol/report';
import { printable, printableText, renderColumns } from './text';
import { renderTime } from './time-table';

const indent = (line: string): string => `  ${line}`;

function describeCache({ key, keyBy, per, policy, primitivesOnly, maxLength, result, ttlMs }: KeptCache): string {
  const paths = keyBy && `by ${keyBy.join(',') || 'nothing'}`;
  const limits = [primitivesOnly && 'primitives only', maxLength !== undefined && `length up to ${maxLength}`];
  return [
    paths && key === 'identity' ? undefined : key,
    paths,
    per && `per ${per}`,
    policy !== 'lru' && policy,
    ...limits,
    ttlMs && `lifetime ${formatDuration(ttlMs)}`,
    result,
  ]
    .filter(Boolean)
    .join(', ');
}

function renderConditions({ name, safety }: KeptCache): string[] {
  const conditions = safety?.conditions ?? [];
  return conditions.length > 0 ? [`${name} assumes:`, ...conditions.map(({ message }) => `  - ${message}`), ''] : [];
}

function renderCaches(heading: string, kept: KeptCache[]): string[] {
  if (kept.length === 0) return [];
  const rows = kept.map((cache) => [
    printable(cache.name),
    printable(`${cache.file}:${cache.line}`),
    cache.safety ? safetyWord(cache.safety) : 'unknown',
    printable(describeCache(cache)),
    formatMaxsize(cache.maxsize),
    (cache.estimated ? '~' : '') + formatDuration(cache.savedMs),
    (cache.estimated ? '~' : '') +
      (cache.inProcessorTime ? formatGain(cache.speedup.median, true) : formatRatio(cache.speedup.median)),
  ]);
  const table = renderColumns([['function', 'source', 'safety', 'cache', 'maxsize', 'saves', 'own gain'], ...rows], 4);
  return [heading, ...[...table, '', ...kept.flatMap(renderConditions)].map((line) => line && indent(line))];
}

function renderRefused(refused: RefusedCache[]): string[] {
  const lines = refused.flatMap(({ name, file, line, why, message }) => [
    `${name}  ${file}:${line}  ${REFUSAL_LABELS[why]}`,
    ...message.split('\n').map(indent),
  ]);
  return refused.length > 0 ? ['Turned down:', ...lines.map(indent), ''] : [];
}

export function renderOptimization(report: Report): string {
  const { kept, refused } = report.optimization!;
  const { headline, details } = describeOptimization(report);
  return printableText([
    ...(report.time ? renderTime(report.time, [...kept, ...refused]) : []),
    ...renderRefused(refused.filter(({ speedup }) => !speedup)),
    ...renderCaches('Verified in this run, and left for you to pick:', offeredIn(report.optimization!)),
    ...renderCaches('Kept:', kept),
    ...(report.notes ?? []).flatMap((note) => `note: ${note}`.split('\n')),
    headline,
    ...details.map(indent),
  ]);
}
