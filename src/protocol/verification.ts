import type { Place } from './safety';

/** The program reports coming to a place or, if it has an end, the value of the call or the read of state there. */
export interface MarkedPlace extends Place {
  isRead?: boolean;
}

/** What can keep a thread from checking all of a function's repeated calls. */
export const THREAD_OBSTACLES = [
  'too-slow',
  'too-many-keys',
  'too-large',
  'hidden-state',
  'unseen-promise',
  'unwatched-gateways',
  'broken',
] as const;

/** Why a run that looked at a function's conditions has not verified them. */
export const VERIFICATION_OBSTACLES = [
  ...THREAD_OBSTACLES,
  'cache-answered',
  'unwatched-place',
  'lost-calls',
  'no-repeat',
  'reconfigured',
  'still-running',
] as const;

export type ThreadObstacle = (typeof THREAD_OBSTACLES)[number];
export type VerificationObstacle = (typeof VERIFICATION_OBSTACLES)[number];
