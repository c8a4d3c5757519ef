import { REPORT_VERSION, type FunctionReport, type Report } from '../protocol/report';
import { functionId } from '../protocol/function-name';
import { worstFirst } from '../present/audit';
import { distinct, largestSize, total } from './combine';
import { fromOneRun, mergeFunction } from './merge-functions';
import { ReportError } from './read';

const MERGED = 'Merged from several runs. Each had caches of its own, so their counts and times are summed.';
const PARTLY_LISTED = 'Some runs do not list it, so their calls are not counted.';
const LOWER_BOUND = 'At least this many functions ran: a merged report does not name those that were passed over.';

function commonKind(reports: Report[]): Report['kind'] {
  const kinds = distinct(reports.map(({ kind = 'run' }) => kind));
  if (kinds.includes('compare')) {
    throw new ReportError('Cannot merge a report of compare: its timings hold only for the machine that made them.');
  }
  if (kinds.length > 1) throw new ReportError(`Cannot merge reports of different commands: ${kinds.join(' and ')}.`);
  return kinds[0];
}

function groupFunctions(reports: Report[]): FunctionReport[][] {
  const groups = new Map<string, FunctionReport[]>();
  for (const fn of reports.flatMap((report) => report.functions)) {
    if (!groups.has(functionId(fn))) groups.set(functionId(fn), []);
    groups.get(functionId(fn))!.push(fn);
  }
  return [...groups.values()];
}

/** Sums runs as a run sums its processes. Whatever is not exact in the result is marked, or has a note. */
export function mergeReports(reports: Report[]): Report {
  if (reports.length === 0) throw new ReportError('There is no report to merge.');
  if (reports.length === 1) return reports[0];
  const kind = commonKind(reports);
  const durationMs = total(reports, (report) => report.durationMs);
  const busyMs = total(reports, (report) => report.busyMs);
  const functions = groupFunctions(reports).map((runs) => {
    const fn = mergeFunction(runs, busyMs ?? durationMs);
    const complete = runs.length >= reports.length || kind === 'check';
    return complete ? fn : { ...fn, notes: [...fn.notes!, PARTLY_LISTED] };
  });
  const saving = (fn: FunctionReport): number => fn.recommendation?.savedMs ?? 0;
  if (kind === 'suggest') functions.sort((a, b) => saving(b) - saving(a));
  const ownNotes = kind === 'check' ? [] : kind === 'suggest' ? [MERGED, LOWER_BOUND] : [MERGED];
  const runNotes = reports.flatMap((report) => report.notes ?? []).filter((note) => !ownNotes.includes(note));
  return {
    version: REPORT_VERSION,
    kind,
    profiled: largestSize([functions.filter((fn) => fn.calls).length, ...reports.map((report) => report.profiled)])!,
    durationMs,
    ...(busyMs !== undefined && { busyMs }),
    notes: [...ownNotes, ...distinct(runNotes.map(fromOneRun))],
    functions: kind === 'audit' ? worstFirst(functions) : functions,
  };
}
