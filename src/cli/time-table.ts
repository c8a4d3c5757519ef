import { formatDuration } from '../present/format';
import { describeRepeat, formatShare, REPEAT_ADVICE, timeRows, whyLabel } from '../present/time';
import type { CostlyFunction, DependencyRepeat, Time } from '../protocol/time';

const BAR_WIDTH = 20;

function row(share: number, text: string): string {
  return `  ${formatShare(share).padStart(4)}  ${text}`;
}

function bar(share: number): string {
  return '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '·');
}

function renderFunction({ share, name, file, line, why, message }: CostlyFunction, isToldOf: boolean): string[] {
  return [row(share, `${name}  ${file}:${line}  ${whyLabel(why)}`), ...(isToldOf ? [] : [`          ${message}`])];
}

function renderRepeat(repeat: DependencyRepeat): string {
  const from = repeat.reachedFrom;
  return `  ${describeRepeat(repeat)}${from ? `; you reach it from ${from.name}, ${from.file}:${from.line}` : ''}.`;
}

/** `candidates` are the functions whose reasons stand in another table. */
export function renderTime(time: Time, candidates: { file: string; name: string }[]): string[] {
  const { totalMs, functions, repeats } = time;
  const isToldOf = (fn: CostlyFunction): boolean =>
    candidates.some(({ file, name }) => file === fn.file && name === fn.name);
  const costliest = functions.flatMap((fn) => renderFunction(fn, isToldOf(fn)));
  return [
    `Where ${formatDuration(totalMs)} go, sampled in all processes of a plain run:`,
    ...timeRows(time).map(({ share, name, kind }) =>
      row(share, `${bar(share)}  ${name}${kind === 'own' ? ' (your code)' : ''}`),
    ),
    '',
    ...(functions.length > 0 ? ['Your costliest functions, with all that they call:', ...costliest, ''] : []),
    ...(repeats.length > 0 ? ['Repeats in dependencies:', ...repeats.map(renderRepeat), `  ${REPEAT_ADVICE}`, ''] : []),
  ];
}
