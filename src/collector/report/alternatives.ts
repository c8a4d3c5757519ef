import type { Profile } from '../record/profile';

/** A caller that leads to this share of a function's calls would save much of the same time. */
const OVERLAP = 0.3;

/** The share of `callee`'s calls that ran beneath `caller`, at any depth. */
function shareBeneath(caller: Profile, callee: Profile, known: Map<Profile, number>): number {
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

export function alternativesTo(profile: Profile, candidates: Profile[]): Profile[] {
  const overlaps = (caller: Profile, callee: Profile): boolean => shareBeneath(caller, callee, new Map()) >= OVERLAP;
  return candidates.filter((other) => other !== profile && (overlaps(profile, other) || overlaps(other, profile)));
}
