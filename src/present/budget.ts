// Splits an amount of memory across the caches of an audit, for the most time saved.
import type { CurvePoint, FunctionReport, Report } from '../protocol/report';
import { formatBytes, formatDuration } from './format';

const UNIT_BYTES: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9, ki: 2 ** 10, mi: 2 ** 20, gi: 2 ** 30 };
/** Bounds the work. Splits that differ by less than this share of the budget count as one. */
const STEPS = 4096;

export function parseBytes(text: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([kmg]i?)?b?$/i.exec(text.trim()) ?? [];
  const bytes = Math.floor(Number(amount) * UNIT_BYTES[unit.toLowerCase()]);
  if (bytes > 0 && Number.isSafeInteger(bytes)) return bytes;
  throw new RangeError(`A budget is an amount of memory above 0, such as 500kB or 64MB, not ${JSON.stringify(text)}.`);
}

interface Choice {
  maxsize: number;
  bytes: number;
  savedMs: number;
}

interface Split {
  bytes: number;
  savedMs: number;
  last?: { before: Split; cache: FunctionReport; choice: Choice };
}

function choicesOf({ curve = [], time }: FunctionReport): Choice[] {
  const savingAt = ({ savedMs, hits }: CurvePoint): number => savedMs ?? (hits * (time?.missNs ?? 0)) / 1e6;
  const points = curve.filter(({ moreThan }) => !moreThan);
  const sized = points.map((point) => ({ maxsize: point.maxsize, bytes: point.bytes ?? 0, savedMs: savingAt(point) }));
  // Without any cache a recursion explodes, so its smallest known size is the least that it can be given.
  return points.length < curve.length ? sized : [{ maxsize: 0, bytes: 0, savedMs: 0 }, ...sized];
}

/** Those splits that no other beats with as little memory. */
function bestOf(splits: Split[], step: number): Split[] {
  const best: Split[] = [];
  for (const split of splits.sort((a, b) => a.bytes - b.bytes || b.savedMs - a.savedMs)) {
    const previous = best.at(-1);
    if (previous && split.savedMs <= previous.savedMs) continue;
    if (best.length > 1 && Math.floor(split.bytes / step) === Math.floor(previous!.bytes / step)) best.pop();
    best.push(split);
  }
  return best;
}

/** A knapsack with one choice for each cache. Curves have cliffs, so taking the best next step would fall short. */
export function withBudget(report: Report, budget: number): Report {
  let splits: Split[] = [{ bytes: 0, savedMs: 0 }];
  for (const cache of report.functions.filter(({ curve, time }) => curve?.length && time)) {
    const choices = choicesOf(cache);
    const extended = splits.flatMap((before) =>
      choices.map((choice) => ({
        bytes: before.bytes + choice.bytes,
        savedMs: before.savedMs + choice.savedMs,
        last: { before, cache, choice },
      })),
    );
    const fitting = extended.filter(({ bytes }) => bytes <= budget);
    if (fitting.length > 0) splits = bestOf(fitting, budget / STEPS);
  }
  const best = splits.at(-1)!;
  const shares = new Map<FunctionReport, Choice>();
  for (let step = best.last; step; step = step.before.last) shares.set(step.cache, step.choice);
  return {
    ...report,
    budget: { bytes: budget, usedBytes: best.bytes, savedMs: best.savedMs },
    functions: report.functions.map((cache) => ({ ...cache, budgeted: shares.get(cache) })),
  };
}

export function describeBudget({ bytes, usedBytes, savedMs }: NonNullable<Report['budget']>): string {
  return `Of ${formatBytes(bytes)}, these sizes take about ${formatBytes(usedBytes)} and save about ${formatDuration(savedMs)}.`;
}
