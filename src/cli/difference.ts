import { differenceRows } from '../present/difference';
import type { FunctionPair } from '../reports';
import { printableText, renderColumns } from './text';

function renderPair({ name, file, before, after }: FunctionPair): string[] {
  const rows = differenceRows(before, after).map((row) => [...row, row[1] === row[2] || !before || !after ? '' : '*']);
  const remarks = [before, after].flatMap((fn) => [...(fn?.problem ? [fn.problem.message] : []), ...(fn?.notes ?? [])]);
  return [
    `${name}  ${file}${before ? '' : ' (only after)'}${after ? '' : ' (only before)'}`,
    ...renderColumns([['', 'before', 'after', ''], ...rows]).map((line) => `  ${line}`),
    ...[...new Set(remarks)].map((remark) => `  note: ${remark}`),
    '',
  ];
}

/** `*` marks a figure that has changed. */
export function renderDifference(pairs: FunctionPair[]): string {
  return printableText(pairs.length > 0 ? pairs.flatMap(renderPair) : ['Neither run has a function.']);
}
