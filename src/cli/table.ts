import { describeComparison } from '../present/comparison';
import { hitRate, isNearMiss, isSuggestion, recommendedSize } from '../present/figures';
import { formatCount, formatDuration, formatMaxsize, formatPercent, plural } from '../present/format';
import type { FunctionReport, Report } from '../protocol/report';
import type { Safety } from '../protocol/safety';
import { renderCurve, renderPolicies } from './curve';
import { printable, printableText, renderColumns } from './text';

const indent = (line: string): string => `  ${line}`;

export function renderSafety({ verdict, reasons }: Safety): string[] {
  return [
    `safety: ${verdict}`,
    ...reasons.flatMap(({ file, line, message, counterexample }) => [
      `  ${file}:${line}: ${message}`,
      ...(counterexample ? [`    ${counterexample}`] : []),
    ]),
  ];
}

function renderCounts({ calls, hits, misses, currsize, maxsize, predicted, caches = 1 }: FunctionReport): string[] {
  if (!calls) return [];
  const spread = caches > 1 ? ` in ${plural(caches, 'process or thread', 'processes or threads')}` : '';
  if (hits === undefined || misses === undefined) return [`${plural(calls, 'call')}${spread}`];
  const figures = [
    plural(hits, 'hit'),
    plural(misses, 'miss', 'misses'),
    `hit rate ${formatPercent(hitRate({ hits, misses }))}`,
    `currsize ${formatCount(currsize ?? 0)} of ${formatMaxsize(maxsize ?? null)}`,
  ];
  return [`${plural(calls, 'call')}${spread}${predicted ? '; a cache would give' : ':'} ${figures.join(', ')}`];
}

function renderCaveats({ warnings = [], notes = [] }: FunctionReport): string[] {
  return [...warnings.map(({ message }) => `warning: ${message}`), ...notes.map((note) => `note: ${note}`)];
}

function renderFunction(fn: FunctionReport, at: number[]): string[] {
  const { mode, policy = 'lru', key = 'identity' } = fn;
  const settings = mode ? ` (${mode === 'try' ? 'tried' : 'observed'}: ${policy}, ${key} keys)` : '';
  const details = [
    ...(fn.problem ? [fn.problem.message] : []),
    ...renderCounts(fn),
    // Before the advice, since a saving is worth nothing if the cache is a bug.
    ...(fn.safety ? renderSafety(fn.safety) : []),
    ...(fn.recommendation ? [fn.recommendation.reason] : []),
    ...renderCurve(fn, at).map(indent),
    ...renderPolicies(fn),
    ...renderCaveats(fn),
  ];
  return [`${fn.name}  ${fn.file}:${fn.line}${settings}`, ...details.map(indent), ''];
}

function renderRemarks(fn: FunctionReport): string[] {
  const others = (fn.alternatives ?? []).map(({ name }) => name).join(', ');
  const lines = [
    ...(isNearMiss(fn.recommendation!) ? [fn.recommendation!.reason] : []),
    ...(fn.safety && fn.safety.verdict !== 'safe' ? renderSafety(fn.safety) : []),
    ...(others ? [`an alternative to ${others}: they would save the same time, so do not add them up`] : []),
    ...renderCaveats(fn),
  ];
  return lines.length > 0 ? [fn.name, ...lines.map(indent), ''] : [];
}

function renderSuggestions(functions: FunctionReport[], profiled: number): string[] {
  const scope = `${plural(profiled, 'function')} that ran`;
  if (functions.length === 0) return profiled > 0 ? [`Nothing is worth caching among the ${scope}.`, ''] : [];
  const rows = functions.map(({ name, file, line, calls = 0, repeatRate, recommendation: advice, safety }) => [
    printable(name),
    printable(`${file}:${line}`),
    safety?.verdict ?? 'unknown',
    advice!.key,
    formatCount(calls),
    repeatRate === undefined ? '?' : formatPercent(repeatRate),
    advice!.savedMs === undefined ? '?' : `~${formatDuration(advice!.savedMs)}`,
    advice!.shareOfRun === undefined ? '?' : `~${formatPercent(advice!.shareOfRun)}`,
    recommendedSize(advice!),
  ]);
  const header = ['function', 'source', 'safety', 'key', 'calls', 'repeats', 'saves', 'of run', 'maxsize'];
  const table = renderColumns([header, ...rows], 4);
  return [`Worth caching, of ${scope}:`, '', ...table, '', ...functions.flatMap(renderRemarks)];
}

function renderComparison(report: Report): string[] {
  const { headline, details } = describeComparison(report);
  return [headline, ...(report.comparison ? details.map(indent) : [])];
}

/** `at` lists sizes that must have a row. */
export function renderReport(report: Report, at: number[] = []): string {
  const { kind, functions, profiled, notes = [] } = report;
  const isSuggested = (fn: FunctionReport): boolean => kind === 'suggest' && isSuggestion(fn.recommendation);
  return printableText([
    ...functions.filter((fn) => !isSuggested(fn)).flatMap((fn) => renderFunction(fn, at)),
    ...(kind === 'suggest' ? renderSuggestions(functions.filter(isSuggested), profiled) : []),
    ...notes.map((note) => `note: ${note}`),
    ...(kind === 'compare' ? renderComparison(report) : []),
  ]);
}
