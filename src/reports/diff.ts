import type { FunctionReport, Report } from '../protocol/report';
import { functionId } from '../protocol/function-name';

export interface FunctionPair {
  name: string;
  file: string;
  before?: FunctionReport;
  after?: FunctionReport;
}

/** Pairs functions by file and name, since lines move between runs. Those that only `before` has come last. */
export function diffReports(before: Report, after: Report): FunctionPair[] {
  const pairs = new Map<string, FunctionPair>();
  for (const fn of after.functions) pairs.set(functionId(fn), { name: fn.name, file: fn.file, after: fn });
  for (const fn of before.functions) {
    pairs.set(functionId(fn), { name: fn.name, file: fn.file, ...pairs.get(functionId(fn)), before: fn });
  }
  return [...pairs.values()];
}
