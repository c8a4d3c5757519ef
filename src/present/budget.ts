// Splits an amount of memory across the caches of an audit, for the most time saved.
import type { CurvePoint, FunctionReport, Report } from '../protocol/report';
import { advisedSize, hasNoSize } from './audit';
import { formatBytes, formatDuration, formatMaxsize } from './format';

const UNIT_BYTES: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9, ki: 2 ** 10, mi: 2 ** 20, gi: 2 ** 30 };
/** Bounds the work. Splits that differ by less than this share of the budget count as one. */
const STEPS = 4096;

export function parseBytes(text: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([kmg]i?)?b?$/i.exec(text.trim()) ?? [];
  const bytes = Math.floor(Number(amount) * UNIT_BYTES[unit.toLowerCase()]);
  if (bytes > 0 && Number.isSafeInteger(bytes)) return bytes;
  throw new RangeError(`A budget is an amount of memory above 0, such as 500kB or 64MB, not ${JSON.stringify(text)}.`);
}

type Choice = NonNullable<FunctionReport['budgeted']>;

interface Split {
  bytes: number;
  savedMs: number;
  last?: { before: Split; cache: FunctionReport; choice: Choice };
}

function choiceAt(point: CurvePoint, { time }: FunctionReport): Choice {
  return {
    maxsize: point.maxsize,
    bytes: point.bytes ?? 0,
    savedMs: point.savedMs ?? (point.hits * (time?.missNs ?? 0)) / 1e6,
  };
}

function asItIs(cache: FunctionReport): Choice {
  const { curve = [], maxsize = null, currsize = 0, entryBytes = 0, hits = 0, time } = cache;
  const point = curve.find((each) => each.maxsize === maxsize && !each.estimated);
  return point
    ? choiceAt(point, cache)
    : { maxsize, bytes: currsize * entryBytes, savedMs: (hits * (time?.missNs ?? 0)) / 1e6 };
}

/** What it would have if memory were free: the advised size, or else its own. */
function wantedBy(cache: FunctionReport): Choice {
  const point = cache.curve?.find(({ maxsize }) => maxsize === advisedSize(cache));
  return point ? choiceAt(point, cache) : asItIs(cache);
}

/** An estimated point promises nothing, so it is no choice. */
function choicesOf(cache: FunctionReport): Choice[] {
  const { curve = [] } = cache;
  const sized = curve
    .filter(({ moreThan, estimated }) => !moreThan && !estimated)
    .map((point) => choiceAt(point, cache));
  // Without any cache a recursion explodes, so its smallest known size is the least that it can be given.
  const none = sized.length < curve.length ? [] : [{ maxsize: 0, bytes: 0, savedMs: 0 }];
  return [...none, ...sized, asItIs(cache), wantedBy(cache)];
}

function isAdjustable(cache: FunctionReport): boolean {
  const { resizable, curve = [] } = cache;
  return Boolean(resizable) && (advisedSize(cache) !== undefined || curve.some(({ estimated }) => !estimated));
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
function split(caches: FunctionReport[], room: number): Map<FunctionReport, Choice> {
  let splits: Split[] = [{ bytes: 0, savedMs: 0 }];
  for (const cache of caches) {
    const choices = choicesOf(cache);
    const extended = splits.flatMap((before) =>
      choices.map((choice) => ({
        bytes: before.bytes + choice.bytes,
        savedMs: before.savedMs + choice.savedMs,
        last: { before, cache, choice },
      })),
    );
    splits = bestOf(
      extended.filter(({ bytes }) => bytes <= room),
      room / STEPS,
    );
  }
  // Where no split fits, shrinking would lose hits and still miss the budget.
  const shares = new Map(caches.map((cache) => [cache, asItIs(cache)]));
  for (let step = splits.at(-1)?.last; step; step = step.before.last) shares.set(step.cache, step.choice);
  return shares;
}

function totalOf(shares: Map<FunctionReport, Choice>, field: 'bytes' | 'savedMs'): number {
  return [...shares.values()].reduce((sum, share) => sum + share[field], 0);
}

export function withBudget(report: Report, budget: number): Report {
  const holding = report.functions.filter((cache) => cache.currsize && !hasNoSize(cache));
  const adjustable = holding.filter(isAdjustable);
  const shares = new Map<FunctionReport, Choice>();
  for (const cache of holding) if (!isAdjustable(cache)) shares.set(cache, { ...asItIs(cache), fixed: true });
  for (const [cache, choice] of split(adjustable, budget - totalOf(shares, 'bytes'))) shares.set(cache, choice);
  // What is left leaves healthy caches as they are, and gives the others their headroom.
  for (const cache of adjustable) {
    const wanted = wantedBy(cache);
    if (totalOf(shares, 'bytes') - shares.get(cache)!.bytes + wanted.bytes <= budget) shares.set(cache, wanted);
  }
  return {
    ...report,
    budget: { bytes: budget, usedBytes: totalOf(shares, 'bytes'), savedMs: totalOf(shares, 'savedMs') },
    functions: report.functions.map((cache) => ({ ...cache, budgeted: shares.get(cache) })),
  };
}

export function describeShare({ maxsize, fixed }: Choice): string {
  return fixed ? 'fixed' : formatMaxsize(maxsize);
}

export function describeBudget({ bytes, usedBytes, savedMs }: NonNullable<Report['budget']>): string {
  if (usedBytes > bytes)
    return `No sizes fit in ${formatBytes(bytes)}, since some are fixed. As they are, the caches take about ${formatBytes(usedBytes)}.`;
  return `Of ${formatBytes(bytes)}, these sizes take about ${formatBytes(usedBytes)} and save about ${formatDuration(savedMs)}.`;
}
