// What is wrong with a cache's key.
import { formatCount, formatPercent, plural } from '../../present/format';
import type { Warning } from '../../protocol/report';
import type { CacheFacts } from './facts';

export const FEW_LOOKUPS = 20;
const NAMED_INPUTS = 3;

const list = (names: string[]): string => names.join(' and ');

/** The positions of the key whose objects are new nearly each time, with a content that is not. */
function freshPositions({ state }: CacheFacts): number[] {
  return (state?.values ?? []).flatMap(({ objects, identities, contents }, position) =>
    objects >= state!.sampled / 2 && identities >= 0.8 * objects && contents <= identities / 2 ? position : [],
  );
}

/** `reachable` is the hit rate of an unbounded cache with the same key. */
export function freshArgument(facts: CacheFacts, reachable: number): Warning | undefined {
  const positions = freshPositions(facts);
  if (
    facts.isUseMemo ||
    facts.calls < FEW_LOOKUPS / 2 ||
    Math.max(reachable, facts.hits / facts.calls) > 0.2 ||
    positions.length === 0
  )
    return undefined;
  const { identities, contents } = facts.state!.values[positions[0]];
  const message =
    `It ${facts.hits === 0 ? 'never' : 'hardly ever'} hits, because ${list(positions.map((at) => facts.labelAt(at)))} ` +
    `${positions.length > 1 ? 'are' : 'is'} new each time: ${plural(identities, 'object')} had ` +
    `${contents === 1 ? 'the same content' : plural(contents, 'different content')}. Pass the same object again, or key on what is in it.`;
  return { kind: 'fresh-argument', message };
}

export function unstableDependency(facts: CacheFacts): Warning | undefined {
  const { state, busiest } = facts;
  if (!facts.isUseMemo || !state || !busiest) return undefined;
  const rerenders = state.lookups - state.instances;
  const changing = state.changes.flatMap((count, position) => (count >= 0.8 * rerenders ? position : []));
  if (rerenders < 5 || changing.length === 0) return undefined;
  const fresh = changing.filter((position) => freshPositions(facts).includes(position));
  const [first] = fresh.length > 0 ? fresh : changing;
  const cause =
    fresh.length > 0 ? ' It is a new object with the same content: make it once, or list what is in it.' : '';
  const message =
    `It computed again on ${formatCount(busiest.misses - busiest.instances)} of ${plural(busiest.hits + busiest.misses - busiest.instances, 'later render')}, ` +
    `because ${facts.labelAt(first)} changed on ${formatPercent(Math.min(state.changes[first] / rerenders, 1))} of them.${cause}`;
  return { kind: 'unstable-dependency', message };
}

/** It is a warning once the run has shown one key with two values. Until then it is only a note. */
export function incompleteKey({ threads }: CacheFacts): { warning?: Warning; note?: string } {
  const all = (list: 'omitted' | 'differed'): string[] => [
    ...new Set(threads.flatMap(({ state }) => state?.[list] ?? [])),
  ];
  const [omitted, differed] = [all('omitted'), all('differed')];
  const labels = (differed.length > 0 ? differed : omitted).slice(0, NAMED_INPUTS);
  const fact = `The key leaves out ${list(labels.map((label) => (label.includes(' ') ? label : `\`${label}\``)))}, which the function reads.`;
  if (differed.length === 0)
    return { note: omitted.length > 0 ? `${fact} No key was seen with two different values there.` : undefined };
  const message = `${fact} Calls with the same key passed different values there, so a hit may give another call's result. Add ${labels.length > 1 ? 'them' : 'it'} to the key.`;
  return { warning: { kind: 'incomplete-key', message } };
}
