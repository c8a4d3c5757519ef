// What probes and the collector agree is too little to be worth a cache.
import type { FunctionInfo } from './events';

/** A smaller share of a run is lost in its noise. */
export const NOTICEABLE_SHARE = 0.01;
/** Sampled calls run cold, which can add this much to each. A getter or a huge BigInt that the text hides takes longer. */
const COLD_CALL_NS = 2000;

/** Whether the function is too quick for any cache, whatever its samples seem to save. */
export function isTrivial(info: FunctionInfo, meanCallNs: number): boolean {
  return info.isTrivial === true && meanCallNs < COLD_CALL_NS;
}
