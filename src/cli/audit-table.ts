import { advisedSize, figuresOf, headlineOf, memoryOf, neededSize, sizeOf, titlesOf } from '../present/audit';
import { describeBudget, describeShare } from '../present/budget';
import { hitRate } from '../present/figures';
import { formatBytes, formatCount, formatDuration, formatPercent } from '../present/format';
import type { FunctionReport, Report } from '../protocol/report';
import { renderCurve } from './curve';
import { printable, renderColumns } from './text';

/** Caches that the run never came to are many in a large program, and of little interest. */
const NAMED_UNUSED = 5;

const indent = (line: string): string => `  ${line}`;
const placeOf = ({ file, line }: FunctionReport): string => `${file}:${line}`;

function renderOverview(caches: FunctionReport[]): string[] {
  const rows = caches.map((cache) => {
    const { name, library = '', hits = 0, misses = 0, recommendation } = cache;
    const needed = neededSize(cache);
    return [
      ...[name, placeOf(cache), library].map(printable),
      ...[formatCount(hits), formatCount(misses), formatPercent(hitRate({ hits, misses })), sizeOf(cache)],
      needed === undefined ? '-' : `${recommendation!.estimated ? '~' : ''}${formatCount(needed)}`,
      memoryOf(cache),
    ];
  });
  const header = ['cache', 'source', 'library', 'hits', 'misses', 'hit rate', 'size', 'needs', 'memory'];
  const [first, ...lines] = renderColumns([header, ...rows], 3);
  return [first, ...lines.map((line, index) => `${line}  ${titlesOf(caches[index]).join(', ')}`.trimEnd()), ''];
}

function renderDetails(cache: FunctionReport, at: number[]): string[] {
  const { warnings = [], notes = [], recommendation } = cache;
  const details = [
    figuresOf(cache).join('; '),
    ...warnings.map(({ kind, message }) => `warning (${kind}): ${message}`),
    ...(recommendation?.maxsize ? [recommendation.reason] : []),
    ...(advisedSize(cache) || at.length > 0 ? renderCurve(cache, at).map(indent) : []),
    ...notes.map((note) => `note: ${note}`),
  ];
  return [`${cache.name}  ${placeOf(cache)} (${cache.library})`, ...details.map(indent), ''];
}

function renderUnmeasured(caches: FunctionReport[], showsAll: boolean): string[] {
  const unused = showsAll ? [] : caches.filter(({ problem }) => problem?.kind === 'never-called').slice(NAMED_UNUSED);
  const lines = caches
    .filter((cache) => !unused.includes(cache))
    .map((cache) => `${cache.name}  ${placeOf(cache)} (${cache.library}): ${cache.problem?.message}`);
  if (unused.length > 0)
    lines.push(`and ${formatCount(unused.length)} more that the run did not use; --all lists them`);
  return lines.length > 0 ? ['Not measured:', ...lines.map(indent), ''] : [];
}

function renderBudget({ budget, functions }: Report): string[] {
  if (!budget) return [];
  const rows = functions.flatMap((cache) => {
    const { name, budgeted } = cache;
    if (!budgeted) return [];
    const { bytes, savedMs } = budgeted;
    return [
      [
        printable(name),
        printable(placeOf(cache)),
        sizeOf(cache),
        describeShare(budgeted),
        `~${formatBytes(bytes)}`,
        `~${formatDuration(savedMs)}`,
      ],
    ];
  });
  return [
    describeBudget(budget),
    ...renderColumns([['cache', 'source', 'now', 'size', 'memory', 'saves'], ...rows], 2).map(indent),
    '',
  ];
}

/** Details are for the caches with a warning, unless `showsAll`. `at` lists sizes that must have a row. */
export function renderAudit(report: Report, at: number[] = [], showsAll = false): string[] {
  if (report.functions.length === 0) return [];
  const measured = report.functions.filter(({ calls }) => calls);
  const isDetailed = ({ warnings }: FunctionReport): boolean =>
    showsAll || at.length > 0 || measured.length <= 3 || Boolean(warnings?.length);
  const isEstimated = measured.some((cache) => cache.recommendation?.estimated && !isDetailed(cache));
  return [
    headlineOf(report),
    '',
    ...(measured.length > 0 ? renderOverview(measured) : []),
    ...(isEstimated ? ['Hits and misses are exact, and ~ marks an estimate. --all tells why.', ''] : []),
    ...measured.filter(isDetailed).flatMap((cache) => renderDetails(cache, at)),
    ...renderUnmeasured(
      report.functions.filter(({ calls }) => !calls),
      showsAll,
    ),
    ...renderBudget(report),
  ];
}
