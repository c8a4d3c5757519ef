// Why lookups of a key that had been asked for before have missed. It goes by what happened, whatever the store.
import { KeyTable } from '../record/key-table';
import type { Work } from '../work';
import { Fate, Remark, type Lookups } from './lookups';

const SLICE = 4096;

/** Counts of such misses, by what became of the key's miss before. */
export interface Symptoms {
  /** It was still being computed. */
  overlapped: number;
  misplaced: number;
  unstored: number;
  /** It was stored, and was falsy. */
  falsy: number;
  /** It was stored and found, and not used. */
  rejected: number;
  /** It was stored, and no longer there. */
  gone: number;
  /** All traced lookups, their misses, and those of them whose key had come before. */
  lookups: number;
  misses: number;
  repeats: number;
}

export type Cause = Exclude<keyof Symptoms, 'lookups' | 'misses' | 'repeats'>;

function causeOf({ fate, remark, end, storedAt }: Lookups, miss: number, earlier: number): Cause | undefined {
  if (remark.items[miss] === Remark.RejectedFalsy) return 'falsy';
  if (remark.items[miss] === Remark.Rejected) return 'rejected';
  if (remark.items[earlier] === Remark.Misplaced) return 'misplaced';
  // A recursion that comes back to its own key cannot wait for itself.
  if (end.items[earlier] > miss) return undefined;
  if (fate.items[earlier] === Fate.Unstored) return 'unstored';
  if (storedAt.items[earlier] > miss) return 'overlapped';
  return remark.items[earlier] === Remark.Falsy ? 'falsy' : 'gone';
}

export function* symptomsOf(threads: { lookups: Lookups }[]): Work<Symptoms> {
  const symptoms = {
    overlapped: 0,
    misplaced: 0,
    unstored: 0,
    falsy: 0,
    rejected: 0,
    gone: 0,
    lookups: 0,
    misses: 0,
    repeats: 0,
  };
  for (const { lookups } of threads) {
    const keys = new KeyTable();
    const latestMisses: number[] = [];
    const { length } = lookups;
    for (let lookup = 0; lookup < length; lookup++) {
      if (lookup % SLICE === 0) yield;
      const known = keys.size;
      const key = keys.intern(
        lookups.high.items[lookup],
        lookups.low.items[lookup] ^ Math.imul(lookups.instance.items[lookup], 0x9e3779b1),
      );
      if (key < known) symptoms.repeats++;
      else latestMisses.push(-1);
      if (lookups.fate.items[lookup] === Fate.Hit) continue;
      const cause = latestMisses[key] < 0 ? undefined : causeOf(lookups, lookup, latestMisses[key]);
      if (cause) symptoms[cause]++;
      symptoms.misses++;
      latestMisses[key] = lookup;
    }
    symptoms.lookups += length;
  }
  return symptoms;
}
