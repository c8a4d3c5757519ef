import { describeComparison } from '../protocol/comparison';
import { formatBytes, formatCount, formatDuration, formatMaxsize, formatPercent, plural } from '../protocol/format';
import type { CurvePoint, FunctionReport, Report, Safety } from '../protocol/report';
import { printable, printableText } from './text';

const CURVE_ROWS = 9;

/** Aligns the first `textColumns` to the left, and the figures after them to the right. */
export function renderColumns(rows: string[][], textColumns = 1): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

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
    `hit rate ${formatPercent(hits / (hits + misses || 1))}`,
    `currsize ${formatCount(currsize ?? 0)} of ${formatMaxsize(maxsize ?? null)}`,
  ];
  return [`${plural(calls, 'call')}${spread}${predicted ? '; a cache would give' : ':'} ${figures.join(', ')}`];
}

function renderCurve({ curve = [], recommendation, maxsize, key }: FunctionReport, at: number[]): string[] {
  if (!curve.some((point) => point.hits > 0) && at.length === 0) return [];
  const advised = recommendation?.key === (key ?? 'identity') ? recommendation : undefined;
  const marks = ({ maxsize: size }: CurvePoint): string[] =>
    [
      size === maxsize && 'current',
      size === advised?.maxsize && 'recommended',
      size === advised?.lossless && 'lossless',
    ].filter((mark) => mark !== false);
  const stride = Math.ceil(curve.length / CURVE_ROWS);
  const shown = curve.filter(
    (point, index) => index % stride === 0 || marks(point).length || at.includes(point.maxsize),
  );
  const rows = shown.map((point) => {
    const sign = point.moreThan ? 'more than ' : point.estimated ? '~' : '';
    return [
      formatCount(point.maxsize),
      point.moreThan ? '?' : sign + formatCount(point.hits),
      sign + formatCount(point.misses),
      point.moreThan ? '?' : formatPercent(point.hits / (point.hits + point.misses || 1)),
      point.savedMs === undefined ? '?' : `~${formatDuration(point.savedMs)}`,
      point.bytes === undefined ? '?' : `~${formatBytes(point.bytes)}`,
    ];
  });
  const [header, ...lines] = renderColumns([['maxsize', 'hits', 'misses', 'hit rate', 'saves', 'memory'], ...rows], 0);
  return [header, ...lines.map((line, index) => `${line}  ${marks(shown[index]).join(', ')}`.trimEnd())];
}

function renderFunction(fn: FunctionReport, at: number[]): string[] {
  const settings = fn.mode === 'try' ? ` (tried: ${fn.policy ?? 'lru'}, ${fn.key ?? 'identity'} keys)` : '';
  const details = [
    ...(fn.problem ? [fn.problem.message] : []),
    ...renderCounts(fn),
    ...(fn.recommendation ? [fn.recommendation.reason] : []),
    ...renderCurve(fn, at).map((line) => `  ${line}`),
    ...(fn.warnings ?? []).map(({ message }) => `warning: ${message}`),
    ...(fn.safety ? renderSafety(fn.safety) : []),
    ...(fn.notes ?? []).map((note) => `note: ${note}`),
  ];
  return [`${fn.name}  ${fn.file}:${fn.line}${settings}`, ...details.map((line) => `  ${line}`), ''];
}

function renderSuggestions({ functions, profiled }: Report): string[] {
  const scope = `${plural(profiled, 'function')} that ran`;
  if (functions.length === 0) return profiled > 0 ? [`Nothing is worth caching among the ${scope}.`] : [];
  const rows = functions.map(({ name, file, line, calls, repeatRate, recommendation, safety }) => [
    printable(name),
    printable(`${file}:${line}`),
    safety?.verdict ?? 'unknown',
    recommendation?.key ?? '',
    formatCount(calls ?? 0),
    formatPercent(repeatRate ?? 0),
    `~${formatDuration(recommendation?.savedMs ?? 0)}`,
    `~${formatPercent(recommendation?.shareOfRun ?? 0)}`,
    formatMaxsize(recommendation?.maxsize ?? null),
  ]);
  const header = ['function', 'source', 'safety', 'key', 'calls', 'repeats', 'saves', 'of run', 'maxsize'];
  const remarks = functions.flatMap(({ name, alternatives = [], safety, notes = [] }) => {
    const others = alternatives.map((other) => other.name).join(', ');
    const lines = [
      ...(others ? [`an alternative to ${others}: they would save the same time, so do not add them up`] : []),
      ...(safety && safety.verdict !== 'safe' ? renderSafety(safety) : []),
      ...notes.map((note) => `note: ${note}`),
    ];
    return lines.length > 0 ? [name, ...lines.map((line) => `  ${line}`)] : [];
  });
  return [`Worth caching, of ${scope}:`, '', ...renderColumns([header, ...rows], 4), '', ...remarks];
}

function renderComparison(report: Report): string[] {
  const { headline, details } = describeComparison(report);
  return [headline, ...(report.comparison ? details.map((detail) => `  ${detail}`) : [])];
}

/** `at` lists sizes that must have a row. */
export function renderReport(report: Report, at: number[] = []): string {
  const lines =
    report.kind === 'suggest' ? renderSuggestions(report) : report.functions.flatMap((fn) => renderFunction(fn, at));
  const notes = (report.notes ?? []).map((note) => `note: ${note}`);
  return printableText([...lines, ...notes, ...(report.kind === 'compare' ? renderComparison(report) : [])]);
}
