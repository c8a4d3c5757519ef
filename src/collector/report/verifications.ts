import { isDeepStrictEqual } from 'node:util';
import type { Verification } from '../../protocol/events';
import { functionId } from '../../protocol/function-name';
import type { Safety, SourceFacts } from '../../protocol/safety';
import { sameCache, type Target } from '../../protocol/settings';
import type { MarkedPlace, VerificationObstacle } from '../../protocol/verification';
import type { FunctionProfile } from '../record/function-profile';
import type { RunProfile } from '../record/run-profile';

interface Planned {
  target: Target;
  verification: Verification;
  marks: number[];
  /** False if code that could not be followed has no calls that would show what it gives. */
  isWatchable: boolean;
}

/** A function is verified, or is not for the reason given. */
export type VerificationOutcome = 'verified' | VerificationObstacle;

/** Which observed functions one start of the program checks against their conditions, and how that came out. */
export class Verifications {
  /** The effects that no repeated call may reach, and the calls and reads whose values must repeat. The loader marks them. */
  readonly marks: MarkedPlace[] = [];
  private readonly planned = new Map<string, Planned>();

  /** An `exhaustive` run checks functions without conditions too, and stops for its cost only as `checkingNs` says. */
  constructor(
    private readonly exhaustive: boolean,
    private readonly checkingNs: Record<string, number> = {},
  ) {}

  add(target: Target, { verdict, conditional, conditions = [] }: Safety, facts: SourceFacts = {}): void {
    const isChecked = verdict === 'safe' ? this.exhaustive || conditions.length > 0 : conditional;
    if (target.mode !== 'observe' || !isChecked) return;
    const has = (kind: string): boolean => conditions.some((condition) => condition.kind === kind);
    // Its own cache or lazy set-up would count as a change.
    const readsOnly = has('argument-unchanged') && !has('path-not-taken');
    const { keyPaths = [], collaborators = {} } = facts;
    const ownPaths = readsOnly
      ? [...keyPaths.filter((path) => path.includes('.')), ...Object.values(collaborators).flat()]
      : [];
    const verification = {
      watchesResults: has('result-unchanged'),
      watchesGateways: has('unfollowed') || has('files-unchanged'),
      readsFiles: has('files-unchanged') || (has('unfollowed') && target.ttlMs !== undefined),
      sharesArguments: target.key === 'identity' && target.result !== 'copy',
      readPaths: [...new Set([...ownPaths, ...conditions.flatMap(({ paths = [] }) => paths)])],
      collaborators: Object.keys(collaborators),
      exhaustive: this.exhaustive,
      nsPerCall: this.checkingNs[functionId(target)],
    };
    const marks = conditions.flatMap(({ kind, places = [] }) => {
      if (kind !== 'state-unchanged') return places.map((place) => this.markOf(place));
      // Where a read cannot be watched, a change of state still shows in the results.
      for (const place of places) this.markOf({ ...place, isRead: true });
      return [];
    });
    const isWatchable = conditions.every(({ kind, places }) => kind !== 'unfollowed' || places);
    this.planned.set(functionId(target), { target, verification, marks, isWatchable });
  }

  /** For the plan: those whose settings are still the ones that were judged. */
  inForce(targets: Target[]): Record<string, Verification> {
    return Object.fromEntries(
      targets.flatMap((target) => {
        const planned = this.plannedFor(target);
        return planned ? [[functionId(target), planned.verification]] : [];
      }),
    );
  }

  /** `undefined` if the function is not being verified. Findings are the caller's to weigh. */
  outcome(target: Target, profile: FunctionProfile, run: RunProfile): VerificationOutcome | undefined {
    const planned = this.plannedFor(target);
    if (!planned) return undefined;
    const threads = profile.threads.filter((thread) => thread.calls > 0);
    const isWatched = (mark: number): boolean => run.journal.marked.has(mark) && !run.journal.unmarked.has(mark);
    const stopped = threads.find(({ verification }) => verification?.stopped)?.verification?.stopped;
    if (stopped) return stopped;
    if (threads.some(({ settings }) => settings?.mode !== 'observe')) return 'cache-answered';
    if (run.losses.size > 0 || profile.hasLostCalls) return 'lost-calls';
    if (!threads.some(({ verification }) => verification?.repeats)) return 'no-repeat';
    if (!planned.isWatchable || !planned.marks.every(isWatched)) return 'unwatched-place';
    if (threads.some((thread) => thread.wasReconfigured)) return 'reconfigured';
    const isRunning = threads.some(({ thread }) => !thread.flushed);
    return planned.verification.watchesResults && isRunning ? 'still-running' : 'verified';
  }

  private plannedFor(target: Target): Planned | undefined {
    const planned = this.planned.get(functionId(target));
    return target.mode === 'observe' && planned && sameCache(planned.target, target, 'maxsize', 'policy')
      ? planned
      : undefined;
  }

  private markOf(place: MarkedPlace): number {
    const index = this.marks.findIndex((mark) => isDeepStrictEqual(mark, place));
    return index >= 0 ? index : this.marks.push(place) - 1;
  }
}
