import type { Sample } from '../protocol/messages';
import { formatBytes, formatCount, formatMaxsize, formatPercent, plural } from '../present/format';
import type { Warning } from '../protocol/report';
import type { Sizing } from './recommend';
import type { Outcome } from './replay/snapshot';
import type { CallTrace } from './record/call-trace';
import type { Work } from './work';

const FEW_CALLS = 30;
const CLIFF_REACH = 1.5;

function rate({ hits, misses }: Outcome): number {
  return hits / (hits + misses || 1);
}

/** Warnings about a chosen size. `size` is `Infinity` when unbounded, and `current` is what it gives. */
export function* sizeWarnings(sizing: Sizing, size: number, current: Outcome): Work<Warning[]> {
  const { predictor, unbounded, maxsize, lossless, costs } = sizing;
  if (maxsize === null || lossless === null || size === 0) return [];
  const warnings: Warning[] = [];
  if (rate(unbounded) >= 0.1 && current.misses - unbounded.misses > Math.max(unbounded.hits / 2, 5)) {
    const message =
      `The cache is thrashing: at ${formatCount(size)} it evicts most entries before they are needed again. ` +
      `It needs ${formatCount(maxsize)}.`;
    warnings.push({ kind: 'thrashing', message });
  }
  if (size < lossless) {
    const [here, above] = [yield* predictor.at(size), yield* predictor.at(Math.ceil(size * CLIFF_REACH))];
    const gain = here.misses - above.misses;
    if (!above.moreThan && gain > Math.max(0.25 * (here.hits + here.misses), 5)) {
      const edge = (yield* predictor.smallest(above.misses + (here.moreThan ? 0 : gain / 10))).size;
      const misses = (yield* predictor.at(edge)).misses;
      const message =
        `${formatCount(size)} is just below a cliff: at ${formatCount(edge)}, misses fall from ` +
        `${here.moreThan ? 'more than ' : ''}${formatCount(here.misses)} to ${formatCount(misses)}.`;
      warnings.push({ kind: 'cliff', message });
    }
  }
  const room = size === Infinity ? unbounded.currsize / predictor.snapshots.length : size;
  if (room >= 8 * lossless && room - lossless >= 100) {
    const held = `It holds about ${formatBytes(current.currsize * costs.entryBytes)}.`;
    const name = formatMaxsize(size === Infinity ? null : size);
    const enough = `${formatCount(lossless)} gives the same hits`;
    const message = `The cache (${name}) is far larger than needed: ${enough}. ${held}`;
    warnings.push({ kind: 'oversized', message });
  }
  return warnings;
}

/** The share of the last third of the calls that brought a new key, if that has hardly fallen since the start. */
function lateGrowth({ growth }: CallTrace): number {
  const [earlier, last] = [growth.at(-3), growth.at(-1)];
  if (!earlier || !last || last.keys < 50) return 0;
  const late = (last.keys - earlier.keys) / (last.calls - earlier.calls);
  return late >= (0.6 * earlier.keys) / earlier.calls ? late : 0;
}

/** Warnings about the run, whatever the size. */
export function runWarnings({ predictor, unbounded, lossless, costs }: Sizing): Warning[] {
  const warnings: Warning[] = [];
  const busiest = predictor.snapshots.reduce((most, snapshot) => (snapshot.calls > most.calls ? snapshot : most));
  const calls = unbounded.hits + unbounded.misses + (predictor.recursive ? busiest.calls : 0);
  const growth = lateGrowth(busiest.trace);
  if (growth > 0) {
    const message =
      `Keys keep growing: ${formatPercent(growth)} of the latest calls brought a new one. An unbounded cache would ` +
      `leak, and already holds about ${formatBytes(unbounded.currsize * costs.entryBytes)}.`;
    warnings.push({ kind: 'growing', message });
  }
  // If repeats lie as far apart as the run allows, a longer run may show ones that lie further.
  const reachesEnd = growth > 0 && !predictor.recursive && lossless !== null && lossless > busiest.keys / 2;
  if (calls < FEW_CALLS || reachesEnd) {
    const evidence = calls < FEW_CALLS ? `only ${plural(calls, 'call')}` : 'its repeats lie almost a whole run apart';
    warnings.push({
      kind: 'short-run',
      message: `The run was too short to tell the size: ${evidence}. Try a longer one.`,
    });
  }
  return warnings;
}

const RETAINED: Record<Sample['retains'][number], string> = {
  'large-strings':
    'Much was allocated between new keys. If they are slices of large strings, each entry keeps its whole string ' +
    'alive, and the cache holds far more than the memory shown.',
  'async-context':
    'It is called inside an AsyncLocalStorage context. Each cached promise keeps the context of its first caller ' +
    'alive, which the memory shown leaves out.',
};

export function memoryNotes(sample: Sample | undefined): string[] {
  return (sample?.retains ?? []).map((kind) => RETAINED[kind]);
}

/** Names the arguments that keep identity keys from hitting. `other` is the best key that looks inside them. */
export function keyWarnings(sample: Sample | undefined, identity: Sizing, other: Sizing): Warning[] {
  if (!sample || sample.calls < 2 || rate(identity.unbounded) > 0.5) return [];
  const helps = other.unbounded.misses < identity.unbounded.misses;
  const remedy = other.cache.keyBy ? 'Key paths take the parts that it reads' : 'Structural keys compare its content';
  const fresh = sample.arguments.filter(
    ({ objects, identities, contents }) =>
      Math.min(objects, identities) >= 0.9 * sample.calls && (contents < identities || sample.calls >= 5),
  );
  return fresh.slice(0, 3).map(({ label, identities, contents }) => {
    const often = identities === sample.calls ? 'every call' : 'nearly every call';
    const advice =
      helps && (contents < identities || other.cache.keyBy)
        ? `${remedy}, and would hit on ${formatPercent(rate(other.unbounded))} of calls.`
        : 'Pass the same one again, or only the values that the function needs.';
    return { kind: 'fresh-argument', message: `\`${label}\` is a new object on ${often}. ${advice}` };
  });
}
