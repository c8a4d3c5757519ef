import type { FunctionInfo } from '../../protocol/events';
import type { Settings } from '../../protocol/settings';
import { Probe } from './probe';
import { SLEEPING_SKIP } from './sleeping-skip';
import type { ThreadParts } from './thread-parts';

const { defineProperty, hasOwn, setPrototypeOf } = Object;
const NO_COMMANDS = new Int32Array(1);

/**
 * For a function that is not chosen yet. Its `skip` runs out only while a command is waiting, so a choice holds from
 * the very next call. Until then `enter` is never called, and V8 leaves that path out of the optimized function.
 */
export class SleepingProbe extends Probe {
  readonly commandFlag: Int32Array;

  constructor(number: number, info: FunctionInfo, thread: ThreadParts) {
    if (!hasOwn(SleepingProbe.prototype, 'skip')) {
      defineProperty(SleepingProbe.prototype, 'skip', { ...(thread.host.sleepingSkip ?? SLEEPING_SKIP) });
    }
    super(number, info, thread, undefined);
    this.commandFlag = thread.sink.commandFlag ?? NO_COMMANDS;
  }

  /** Becomes an ordinary probe, in place, since instrumented code holds on to it. */
  override configure(settings: Settings | undefined): void {
    if (!settings) return;
    setPrototypeOf(this, Probe.prototype);
    this.skip = 0;
    this.configure(settings);
  }
}
