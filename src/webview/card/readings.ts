// The figures that a row and the order of the list must agree on.
import { hitRate } from '../../present/figures';
import type { FunctionView } from '../../protocol/panel';

export function hitRateOf({ report }: FunctionView): number | undefined {
  if (!report?.calls) return undefined;
  return report.hits === undefined ? report.repeatRate : hitRate(report);
}

/** Marks an estimate, unless the figure is a bound already. */
export function about(figure: string): string {
  return /^[<>]/.test(figure) ? figure : `~${figure}`;
}
