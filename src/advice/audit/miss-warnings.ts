// Keys repeat and lookups miss, though the size does not explain that.
import { formatCount, formatDuration, plural } from '../../present/format';
import type { Warning } from '../../protocol/report';
import type { CacheFacts } from './facts';
import { FEW_LOOKUPS } from './key-warnings';
import type { CacheModel } from './model';
import type { Cause } from './symptoms';

function takenForAbsent({ state }: CacheFacts, share: string): Warning {
  const values = (state?.falsy ?? []).map((value) => `\`${value}\``).join(' or ') || 'a falsy value';
  const remedy = state?.falsy.includes('undefined')
    ? 'Test with `has`.'
    : 'Test with `has`, or compare with `undefined`.';
  const message = `It takes a stored ${values} for no entry: ${share} computed such a result again. ${remedy}`;
  return { kind: 'taken-for-absent', message, values: state?.falsy };
}

function expiring({ description, state }: CacheFacts, cause: Cause, share: string): Warning | undefined {
  const { ttlMs, maxsize } = description;
  // A table of the calls that are under way drops each promise once it has settled.
  if (cause === 'gone' && state?.storesPromises && !ttlMs && maxsize === null) return undefined;
  const lifetime = 'Let them live longer, and check the unit of the lifetime.';
  const message = ttlMs
    ? `Its entries expire after ${formatDuration(ttlMs)}, before they are used: ${share} came too late. ${lifetime}`
    : cause === 'rejected'
      ? `Its entries are stale before they are used: ${share} found one and computed it again. ${lifetime}`
      : `Its entries are gone before they are used: ${share} asked for a key that had been stored. They expire or ` +
        'are dropped too soon: check its lifetime and the unit of that, its size, and what clears it.';
  return { kind: 'expiring', message };
}

function warningFor(facts: CacheFacts, cause: Cause, share: string): Warning | undefined {
  switch (cause) {
    case 'misplaced':
      return {
        kind: 'key-mismatch',
        message: `It stores a result under another key than it looks up: ${share} asked again for a key that had been computed. Use one key for both.`,
      };
    case 'falsy':
      return takenForAbsent(facts, share);
    case 'overlapped':
      return {
        kind: 'stampede',
        message: `Calls miss side by side: ${share} came while their key was being computed. Store the promise, and not what it gives.`,
      };
    case 'unstored':
      return {
        kind: 'never-stored',
        message: `Results are not stored: ${share} asked again for a key whose miss had stored nothing. Store those results too, if they can be kept.`,
      };
    default:
      return expiring(facts, cause, share);
  }
}

/** It names the commonest cause. */
export function needlessMisses(
  facts: CacheFacts,
  { symptoms, current, sizing, scale }: CacheModel,
): Warning | undefined {
  const causes: Cause[] = ['misplaced', 'falsy', 'overlapped', 'rejected', 'gone', 'unstored'];
  const cause = causes.reduce((worst, each) => (symptoms[each] > symptoms[worst] ? each : worst));
  const evicted = current ? (current.misses - sizing.unbounded.misses) * scale * (symptoms.lookups / facts.calls) : 0;
  const count = Math.round(symptoms[cause] - (cause === 'gone' || cause === 'falsy' ? evicted : 0));
  // Some entries always expire, and more are dropped on purpose. The other causes are faults at any hit rate.
  const expires = cause === 'rejected' || (cause === 'gone' && facts.description.ttlMs !== undefined);
  const mayBeMeant = cause === 'gone' || cause === 'unstored';
  const least = expires ? 0.5 * symptoms.repeats : mayBeMeant ? 0.8 * symptoms.repeats : 0.2 * symptoms.misses;
  if (facts.isUseMemo || count < Math.max(FEW_LOOKUPS, least)) return undefined;
  return warningFor(facts, cause, `${formatCount(count)} of ${plural(symptoms.lookups, 'lookup')}`);
}
