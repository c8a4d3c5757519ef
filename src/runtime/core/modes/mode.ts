import type { FunctionInfo, Purity } from '../../../protocol/events';
import type { Settings } from '../../../protocol/settings';
import type { Call, CallListener, Timing } from '../call';
import type { Ending } from '../ending';
import type { Recorder } from '../recorder';
import type { ThreadParts } from '../thread-parts';
import type { Trial } from '../trial';

/** What a probe does with a call: observe it, try a cache on it, sample it for `suggest`, or nothing. */
export interface ProbeMode extends CallListener {
  readonly trial?: Trial;
  /** As `Probe.enter`. */
  enter(values: unknown[], bound: ArrayLike<unknown> | undefined): Call | boolean;
  /** The probe has slept through this many calls. */
  slept?(calls: number): void;
  /** Takes new settings if it can go on with what it has, and gives whether it did. */
  adjust?(settings: Settings): boolean;
  clear?(): void;
  flush?(): void;
}

/** What a mode uses of its probe. */
export interface ProbeParts {
  readonly number: number;
  readonly info: FunctionInfo;
  readonly thread: ThreadParts;
  readonly recorder: Recorder;
  readonly ending: Ending;
  readonly depth: number;
  readonly purity?: Purity;
  /** That of the function's realm, where a call's values come in an array of ours. */
  readonly arrayPrototype?: object;
  /** What `answer` will return. */
  hit: unknown;
  push(timing: Timing): Call;
  /** Lets this many calls pass without `enter`. */
  sleep(calls: number): void;
  wake(): void;
}
