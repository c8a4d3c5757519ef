// The quick look that every function of a `suggest` run gets. It needs no source.
import { potentialMs } from '../../advice/analyse';
import { findingsAgainst } from '../../advice/choose-cache';
import type { Work } from '../../advice/work';
import { formatDuration, formatPercent, plural } from '../../present/format';
import type { PassedOver } from '../../protocol/report';
import { KEY_KINDS } from '../../protocol/settings';
import type { FunctionProfile } from '../record/function-profile';
import { describeFinding } from './findings';

/** Equal results only hint that key paths would hit, so the hint must be this much stronger. */
const PATH_HINT_FACTOR = 5;

export type Exclusion = Pick<PassedOver, 'why' | 'message' | 'repeatedShare'>;

export interface Candidate {
  profile: FunctionProfile;
  /** What it might save, with a hint at key paths discounted. */
  likelyMs: number;
}

export interface Screened {
  /** It holds unless a closer look finds better. */
  exclusion: Exclusion;
  candidate?: Candidate;
}

function exclusionOf(profile: FunctionProfile, savedMs: number, leastMs: number): Exclusion {
  if (savedMs >= leastMs) {
    return { why: 'outranked', message: `It might save ${formatDuration(savedMs)}. Others save more.` };
  }
  const calls = plural(profile.calls, 'call');
  if (profile.repeats) {
    return { why: 'too-cheap', message: `Its repeated calls take too little time for a cache to pay, in ${calls}.` };
  }
  // So few calls of such a function are recorded that they say nothing about its repeats.
  if (profile.recordedCalls < profile.calls && (profile.spentNs < leastMs * 1e6 || profile.isTrivial)) {
    return { why: 'too-cheap', message: `Its ${calls} take too little time for a cache to pay.` };
  }
  return { why: 'never-repeats', message: `No call repeated an earlier one, ${profile.describeRecordedCalls()}.` };
}

/** Nothing that would save less than `leastMs` is a candidate. */
export function* screen(profile: FunctionProfile, leastMs: number): Work<Screened> {
  if (!profile.returnsValues) {
    return { exclusion: { why: 'no-result', message: 'It returned nothing, so it runs for its effect.' } };
  }
  if (profile.repeats && profile.isTrivial) {
    return { exclusion: { why: 'too-cheap', message: 'It does no more work than a lookup in a cache would.' } };
  }
  const { findings, repeats, calls } = profile;
  const disproofs = KEY_KINDS.map((key) => findingsAgainst(findings, { key, result: 'copy' }).at(0));
  const [disproof] = disproofs.every(Boolean) ? disproofs : [];
  const mayPay = calls > 1 && profile.spentNs >= leastMs * 1e6 && !(disproof && !disproof.onlyWith);
  const measurements = mayPay && repeats && !disproof ? profile.measurements() : undefined;
  const savedMs = measurements ? yield* potentialMs(measurements) : 0;
  const exclusion: Exclusion =
    disproof && repeats
      ? { why: 'disproved', message: describeFinding(disproof) }
      : exclusionOf(profile, savedMs, leastMs);
  const likelyMs = Math.max(savedMs, mayPay ? profile.equalResultsNs / 1e6 / PATH_HINT_FACTOR : 0);
  return likelyMs < leastMs ? { exclusion } : { exclusion, candidate: { profile, likelyMs } };
}

/** A dependency is never edited, so its source is not read and no cache is sized. Only its repeats are told. */
export function* screenDependency(profile: FunctionProfile): Work<Exclusion> {
  const measurements = profile.returnsValues ? profile.measurements() : undefined;
  let repeatedNs = 0;
  for (const key of KEY_KINDS) {
    if (!measurements || findingsAgainst(profile.findings, { key, result: 'copy' }).length > 0) continue;
    repeatedNs = Math.max(repeatedNs, (yield* measurements.predictors[key].at(Infinity)).savedNs);
  }
  const repeatedShare = repeatedNs > 0 ? Math.min(repeatedNs / profile.spentNs, 1) : 0;
  const message = `It is part of a dependency. About ${formatPercent(repeatedShare)} of its time went to repeated calls.`;
  return { why: 'dependency', message, repeatedShare };
}
