// Calls can repeat in a way that no key sees: on class instances that are new each time, with equal content.
import type { Sample } from '../protocol/events';
import { formatDuration, formatPercent } from '../present/format';
import type { Model } from './replay/model';
import type { Work } from './work';

const MIN_SAMPLED = 12;
/** Below this, a key that the user builds by hand costs about as much as the call. */
const MIN_CALL_NS = 2000;

export interface NearMiss {
  savedMs: number;
  reason: string;
}

/** `structural` holds the calls under structural keys. */
export function* nearMiss(structural: Model, sample: Sample | undefined): Work<NearMiss | undefined> {
  if (!sample || sample.outcomes.calls < MIN_SAMPLED) return undefined;
  const share = 1 - sample.outcomes.distinct / sample.outcomes.calls;
  const fresh = sample.arguments.find(({ objects, identities }) => Math.min(objects, identities) >= sample.calls / 2);
  if (!fresh || share < 0.5) return undefined;
  const { hits, misses } = yield* structural.at(Infinity);
  const uncachedNs = yield* structural.uncachedNs();
  if (hits > 0 || uncachedNs < misses * MIN_CALL_NS) return undefined;
  const savedMs = (share * uncachedNs) / 1e6;
  const reason =
    `Do not memoize it as it is: \`${fresh.label}\` is a new object on most calls, and no key compares its content. ` +
    `Yet ${formatPercent(share)} of the sampled calls repeat that content and the result. A function of just the ` +
    `values that it needs could be cached, and would save about ${formatDuration(savedMs)}.`;
  return { savedMs, reason };
}
