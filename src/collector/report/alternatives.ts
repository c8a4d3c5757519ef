import type { FunctionProfile } from '../record/function-profile';

/** A caller that leads to this share of a function's calls would save much of the same time. */
const OVERLAP = 0.3;

/** The share of `callee`'s calls that ran beneath `caller`, at any depth. */
function shareBeneath(caller: FunctionProfile, callee: FunctionProfile, known: Map<FunctionProfile, number>): number {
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

export function alternativesTo(profile: FunctionProfile, candidates: FunctionProfile[]): FunctionProfile[] {
  const overlaps = (caller: FunctionProfile, callee: FunctionProfile): boolean =>
    shareBeneath(caller, callee, new Map()) >= OVERLAP;
  return candidates.filter((other) => other !== profile && (overlaps(profile, other) || overlaps(other, profile)));
}
