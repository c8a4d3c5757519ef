// The quick look that every function of a `suggest` run gets. It needs no source.
import { potentialMs } from '../../advice/analyse';
import { findingsAgainst } from '../../advice/choose-cache';
import type { Work } from '../../advice/work';
import { formatDuration, plural } from '../../present/format';
import type { PassedOver } from '../../protocol/report';
import { KEY_KINDS } from '../../protocol/settings';
import type { FunctionProfile } from '../record/function-profile';
import { describeFinding } from './findings';

/** Equal results only hint that key paths would hit, so the hint must be this much stronger. */
const PATH_HINT_FACTOR = 5;
/** So few recorded calls give a rough estimate, and had little chance to disprove a cache. */
const THIN_SAMPLE = 32;
const THIN_SAMPLE_FACTOR = 4;

export type Exclusion = Pick<PassedOver, 'why' | 'message'>;

export interface Candidate {
  profile: FunctionProfile;
  /** What it might save, with a hint at key paths discounted. */
  likelyMs: number;
  /** Only key paths could make it pay. */
  needsPaths: boolean;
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
  // Such a function is only scouted or glanced at, which says nothing about its repeats.
  if (profile.recordedCalls < profile.calls && (profile.spentNs < leastMs * 1e6 || profile.isTrivial)) {
    return { why: 'too-cheap', message: `Its ${calls} take too little time for a cache to pay.` };
  }
  return { why: 'never-repeats', message: `No call repeated an earlier one, ${profile.describeRecordedCalls()}.` };
}

/** What key paths are likely to save. */
export function hintedMs(profile: FunctionProfile): number {
  return profile.equalResultsNs / 1e6 / PATH_HINT_FACTOR;
}

/** Nothing that would save less than `leastSavedMs` is a candidate. */
export function* screen(profile: FunctionProfile, leastSavedMs: number): Work<Screened> {
  if (!profile.returnsValues) {
    return { exclusion: { why: 'no-result', message: 'It returned nothing, so it runs for its effect.' } };
  }
  if (profile.repeats && profile.isTrivial) {
    return { exclusion: { why: 'too-cheap', message: 'It does no more work than a lookup in a cache would.' } };
  }
  const { findings, repeats, recordedCalls, calls } = profile;
  const isThin = recordedCalls < THIN_SAMPLE && (4 * recordedCalls < calls || (recordedCalls === 1 && calls > 1));
  const leastMs = isThin ? THIN_SAMPLE_FACTOR * leastSavedMs : leastSavedMs;
  const disproofs = KEY_KINDS.map((key) => findingsAgainst(findings, { key, result: 'copy' }).at(0));
  const [disproof] = disproofs.every(Boolean) ? disproofs : [];
  const mayPay = calls > 1 && profile.spentNs >= leastMs * 1e6 && !(disproof && !disproof.onlyWith);
  const measurements = mayPay && repeats && !disproof ? profile.measurements() : undefined;
  const savedMs = measurements ? yield* potentialMs(measurements) : 0;
  const exclusion: Exclusion =
    disproof && repeats
      ? { why: 'disproved', message: describeFinding(disproof) }
      : exclusionOf(profile, savedMs, leastMs);
  const likelyMs = Math.max(savedMs, mayPay ? hintedMs(profile) : 0);
  return likelyMs < leastMs
    ? { exclusion }
    : { exclusion, candidate: { profile, likelyMs, needsPaths: savedMs < leastMs } };
}
