import { describeComparison } from '../present/comparison';
import { describeCurrsize, hitRate, recommendedSize } from '../present/figures';
import { formatCount, formatDuration, formatMaxsize, formatPercent, plural } from '../present/format';
import { safetyLines, safetyWord } from '../present/safety';
import type { FunctionReport, PassedOver, Report } from '../protocol/report';
import { WHILE_PENDING, type CacheSettings } from '../protocol/settings';
import { functionId } from '../protocol/function-name';
import { renderAudit } from './audit-table';
import { renderCurve, renderPolicies } from './curve';
import { renderOptimization } from './optimize-table';
import { printable, printableText, renderColumns } from './text';

const UNPROFILED = 'In a large program, one that returns nothing or is as quick as a lookup gets no probe.';

const EXCLUSIONS: Record<PassedOver['why'], string> = {
  'never-repeats': 'with no repeated call',
  'too-cheap': 'too cheap',
  'no-result': 'with no result',
  disproved: 'disproved by the run',
  'already-cached': 'cached already',
  unsuitable: 'unsuited to a cache',
  outranked: 'outranked',
  dependency: 'in dependencies',
};

const indent = (line: string): string => `  ${line}`;

function renderCounts(report: FunctionReport): string[] {
  const { calls, hits, misses, maxsize, predicted, caches = 1 } = report;
  if (!calls) return [];
  const spread = caches > 1 ? ` in ${plural(caches, 'process or thread', 'processes or threads')}` : '';
  if (hits === undefined || misses === undefined) return [`${plural(calls, 'call')}${spread}`];
  const figures = [
    plural(hits, 'hit'),
    plural(misses, 'miss', 'misses'),
    `hit rate ${formatPercent(hitRate({ hits, misses }))}`,
    `currsize ${describeCurrsize(report)} of ${formatMaxsize(maxsize ?? null)}`,
  ];
  return [`${plural(calls, 'call')}${spread}${predicted ? '; a cache would give' : ':'} ${figures.join(', ')}`];
}

function renderCaveats({ warnings = [], notes = [] }: FunctionReport): string[] {
  return [...warnings.map(({ message }) => `warning: ${message}`), ...notes.map((note) => `note: ${note}`)];
}

/** How a cache keys and keeps its entries, beyond the defaults. */
function describeSettings(settings: Partial<CacheSettings>): string[] {
  const { keyBy, per, maxLength, primitivesOnly, result, ttlMs } = settings;
  return [
    ...(keyBy ? [`by ${keyBy.join(',')}`] : []),
    ...(per ? [`per ${per}`] : []),
    ...(primitivesOnly ? ['primitives only'] : []),
    ...(maxLength === undefined ? [] : [`length up to ${formatCount(maxLength)}`]),
    ...(result && result !== 'share' ? [`${result === 'copy' ? 'copied' : 'frozen'} results`] : []),
    ...(ttlMs === undefined ? [] : [`lifetime ${ttlMs === WHILE_PENDING ? 'pending' : formatDuration(ttlMs)}`]),
  ];
}

/** Lifetimes are of interest where results go stale, or are waited for. */
function renderLifetimes({ lifetimes = [], recommendation, ttlMs }: FunctionReport): string[] {
  if (!lifetimes.some(({ hits }) => hits > 0)) return [];
  if (ttlMs === undefined && !recommendation?.waitingMs && !lifetimes.some(({ stale }) => stale)) return [];
  // Lifetimes that are longer than the run would all read alike.
  const shown = lifetimes.filter(({ hits }, index) => hits !== lifetimes[index - 1]?.hits);
  const rows = shown.map((row) => [
    formatDuration(row.ttlMs),
    formatCount(row.hits),
    formatPercent(hitRate(row)),
    row.stale === undefined ? '?' : formatCount(row.stale),
  ]);
  return renderColumns([['lifetime', 'hits', 'hit rate', 'stale hits'], ...rows], 0);
}

function renderFunction(fn: FunctionReport, at: number[]): string[] {
  const { mode, policy = 'lru', key = 'identity' } = fn;
  const settings = mode
    ? ` (${mode === 'try' ? 'tried' : 'observed'}: ${[policy, `${key} keys`, ...describeSettings(fn)].join(', ')})`
    : '';
  const details = [
    ...(fn.problem ? [fn.problem.message] : []),
    ...(fn.expression ? [`expression: ${fn.expression}`] : []),
    ...renderCounts(fn),
    ...(fn.callsAvoided ? [`a cache avoids ${plural(fn.callsAvoided, 'call')} of the recursion`] : []),
    // Before the advice, since a saving is worth nothing if the cache is a bug.
    ...(fn.safety ? safetyLines(fn.safety) : []),
    ...(fn.recommendation ? [fn.recommendation.reason] : []),
    ...renderCurve(fn, at).map(indent),
    ...renderPolicies(fn),
    ...renderLifetimes(fn).map(indent),
    ...renderCaveats(fn),
  ];
  return [`${fn.name}  ${fn.file}:${fn.line}${settings}`, ...details.map(indent), ''];
}

function renderRemarks(fn: FunctionReport): string[] {
  const others = (fn.alternatives ?? []).map(({ name }) => name).join(', ');
  const advice = fn.recommendation!;
  const needsWords = advice.keyBy || advice.result || advice.withHeadroom || advice.waitingMs;
  const lines = [
    ...(fn.expression ? [`expression: ${fn.expression}`] : []),
    ...(needsWords ? [advice.reason] : []),
    ...(fn.safety && (fn.safety.verdict !== 'safe' || fn.safety.conditions?.length) ? safetyLines(fn.safety) : []),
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
    safety ? safetyWord(safety) : 'unknown',
    advice!.keyBy ? 'paths' : advice!.key,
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

function renderPassedOver({ passedOver = [] }: Report, suggested: FunctionReport[], names: string[]): string[] {
  const answers = [
    ...suggested.map((fn) => ({ fn, answer: 'suggested: see above.' })),
    ...passedOver.map((fn) => ({ fn, answer: `not suggested: ${fn.message}` })),
  ];
  const asked = names.flatMap((name) => {
    const found = answers.filter(({ fn }) => [fn.name, functionId(fn), `${fn.file}:${fn.line}`].includes(name));
    return found.length > 0
      ? found.map(({ fn, answer }) => `${fn.name}  ${fn.file}:${fn.line}  ${answer}`)
      : [`${name} is not among the functions that were passed over. ${UNPROFILED}`];
  });
  const counts = Object.entries(EXCLUSIONS).flatMap(([why, words]) => {
    const count = passedOver.filter((fn) => fn.why === why).length;
    return count > 0 ? `${formatCount(count)} ${words}` : [];
  });
  if (names.length > 0) return [...asked, ''];
  return counts.length > 0 ? [`Passed over: ${counts.join(', ')}. --why NAME tells about one.`, ''] : [];
}

function renderExit({ exit }: Report): string[] {
  if (!exit) return [];
  return [`The command ${typeof exit === 'number' ? `failed with exit code ${exit}` : `was ended by ${exit}`}.`];
}

function renderComparison(report: Report): string[] {
  const { headline, details } = describeComparison(report);
  return [headline, ...(report.comparison ? details.map(indent) : [])];
}

/** `at` lists sizes that must have a row, and `why` the passed-over functions to tell about. */
export function renderReport(report: Report, at: number[] = [], why: string[] = []): string {
  const { kind, functions, profiled, notes = [] } = report;
  if (report.optimization) return renderOptimization(report);
  const isSuggested = (fn: FunctionReport): boolean => kind === 'suggest' && fn.recommendation?.worthwhile === true;
  return printableText([
    ...(kind === 'audit'
      ? renderAudit(report, at)
      : functions.filter((fn) => !isSuggested(fn)).flatMap((fn) => renderFunction(fn, at))),
    ...(kind === 'suggest' ? renderSuggestions(functions.filter(isSuggested), profiled) : []),
    ...renderPassedOver(report, functions.filter(isSuggested), why),
    ...notes.map((note) => `note: ${note}`),
    ...renderExit(report),
    ...(kind === 'compare' ? renderComparison(report) : []),
  ]);
}
