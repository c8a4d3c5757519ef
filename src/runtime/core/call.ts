import type { Inspection } from './inspect/inspector';
import type { VerifiedCall } from './inspect/verified-call';
import type { Miss, TrialEntry } from './trial';

export const enum Timing {
  /** Nobody is reading, so no event was written. */
  Unrecorded,
  Untimed,
  Timed,
  /** The probe's own cost is measured too. */
  Metered,
}

export interface CallListener {
  /** A recorded call has left the stack. `spentNs` is its time, less what its nested calls have counted. */
  left?(call: Call, spentNs: number, returned: boolean): void;
  /** An async call has ended. `spentNs` is its part of the time in which calls were open. */
  settled?(spentNs: number): void;
}

/** A call whose body is running. Instrumented code holds it, and hands it back at its exits. */
export class Call {
  /** Its place in its function's stack, from 1; 0 once it has left the stack. */
  depth = 0;
  /** The mode in which it began, and which hears of its end. */
  mode!: CallListener;
  timing = Timing.Unrecorded;
  /** In the program's time; NaN if it is not timed. */
  startedAt = 0;
  /** On the stack, these hold the totals at its start: of its function's time, and of the clock's waiting. */
  spentNs = 0;
  waitedNs = 0;
  /** Its key's fingerprint. */
  high = 0;
  low = 0;
  folded = false;
  /** Its key keeps it out of the cache. */
  passes = false;
  previewed = false;
  hashesResult = false;
  /** The probe that was running when it began. */
  caller = -1;
  inspection: Inspection | undefined = undefined;
  verified: VerifiedCall | undefined = undefined;
  miss: Miss | undefined = undefined;
  /** The entry that answers this call, whose body runs only to be timed. */
  rerunOf: TrialEntry | undefined = undefined;
  /** Names it in the events that follow its first `await`. */
  id = 0;
  /** The async call under which it began, of any function. */
  outer: Call | undefined = undefined;
  settled = false;
  /** For `AsyncTime`. */
  openChildren = 0;
  waitingParent: Call | undefined = undefined;
  /** What the body has returned. Instrumented code puts it here. */
  result: unknown = undefined;

  constructor(readonly probe: number) {}

  takeResult(): unknown {
    const { result } = this;
    this.result = undefined;
    return result;
  }

  /** Lets go of the program's values. */
  release(): void {
    this.passes = false;
    this.inspection = this.verified = this.miss = this.rerunOf = undefined;
  }
}
