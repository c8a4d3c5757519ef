import type { Purity } from '../protocol/events';
import type { Safety } from '../protocol/safety';

/** What a verdict shows about a function's body. */
export function purityOf(safety: Safety | undefined): Purity | undefined {
  if (safety?.verdict === 'safe') return 'deterministic';
  const onlyReads = safety?.conditional && safety.conditions?.every(({ kind }) => kind.endsWith('-unchanged'));
  return onlyReads ? 'no-effects' : undefined;
}
