import type { Ticket } from './inspect/inspector';
import type { Pending } from './trial';

/** A call whose body is running. Instrumented code holds it, and hands it back at its exits. */
export class Call {
  /** Its place in its function's stack, from 1; 0 once it has left the stack. */
  depth = 0;
  /** In the program's time; NaN if it is not timed. */
  startedAt = 0;
  /** Its Enter was written. */
  recorded = false;
  /** The probe's own cost is being measured on this call. */
  metered = false;
  folded = false;
  previewed = false;
  /** The probe that was running when it began. */
  caller = -1;
  ticket: Ticket | undefined = undefined;
  pending: Pending | undefined = undefined;
  /** Names it in the events that follow its first `await`. */
  id = 0;
  /** The async call under which it began, of any function. */
  outer: Call | undefined = undefined;
  settled = false;
  /** What the body has returned. Instrumented code puts it here. */
  result: unknown = undefined;

  constructor(readonly probe: number) {}

  takeResult(): unknown {
    const { result } = this;
    this.result = undefined;
    return result;
  }
}
