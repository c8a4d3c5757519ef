import type { FunctionInfo, ProbeOptions, Verification } from '../../protocol/events';
import type { SuggestScope } from '../../protocol/plan';
import type { Clock } from './clock';
import type { EventSink, Host } from './host';
import type { Witness } from './inspect/witness';
import type { Promises } from './promises';

/** What the probes of one thread share. Each part of a probe picks what it needs, and none knows the other probes. */
export interface ThreadParts {
  readonly host: Host;
  readonly sink: EventSink;
  readonly clock: Clock;
  readonly promises: Promises;
  readonly witness: Witness;
  readonly options: ProbeOptions & { suggest?: SuggestScope | boolean; live?: boolean };
  readonly chosenCount: number;
  /** The number of the probe whose function is running, or -1. */
  running: number;
  recordedCalls: number;
  /** The times of the functions that `suggest` finds costly, added up. They overlap, so it can exceed the run. */
  costlyNs: number;
  /** Only a function's first settings are verified, since the safety check judged those. */
  takeVerification(info: FunctionInfo): Verification | undefined;
}
