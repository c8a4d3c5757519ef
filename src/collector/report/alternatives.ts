import type { FunctionProfile } from '../record/function-profile';

/** A caller that leads to this share of a function's calls would save much of the same time. */
const OVERLAP = 0.3;

/** The share of `callee`'s calls that ran beneath `caller`, at any depth. */
export function shareBeneath(
  caller: FunctionProfile,
  callee: FunctionProfile,
  known = new Map<FunctionProfile, number>(),
): number {
  if (callee === caller) return 1;
  if (known.has(callee)) return known.get(callee)!;
  known.set(callee, 0);
  let [beneath, all] = [0, 0];
  for (const [profile, { calls }] of callee.callers) {
    all += calls;
    if (profile) beneath += calls * shareBeneath(caller, profile, known);
  }
  known.set(callee, beneath / (all || 1));
  return known.get(callee)!;
}

/** For each candidate, the others that would save much of the same time. */
export function alternativesAmong(candidates: FunctionProfile[]): Map<FunctionProfile, FunctionProfile[]> {
  const known = new Map(candidates.map((caller) => [caller, new Map<FunctionProfile, number>()]));
  const overlaps = (caller: FunctionProfile, callee: FunctionProfile): boolean =>
    shareBeneath(caller, callee, known.get(caller)!) >= OVERLAP;
  return new Map(
    candidates.map((one) => [
      one,
      candidates.filter((other) => other !== one && (overlaps(one, other) || overlaps(other, one))),
    ]),
  );
}
