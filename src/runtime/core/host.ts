import type { Event, ThreadMessage } from '../../protocol/events';

/** Where a thread's events go. */
export interface EventSink {
  /** Whether anyone is reading. When not, writes are dropped. */
  readonly open: boolean;
  write(header: Event | number, first: number, second: number, third: number): void;
  /** As `write`, with the first value as a float. */
  writeTime(header: Event | number, nanoseconds: number, second: number, third: number): void;
  send(message: ThreadMessage): void;
  /** Its one word is odd while commands are waiting. Absent where they are carried out as they come. */
  readonly commandFlag?: Int32Array;
  /** Cheap when there are none. */
  runPendingCommands(): void;
}

export interface PromiseEvents {
  /** `parent` is the promise on which `then` or `await` was used, or that of the async function which awaits. */
  init?(promise: object, parent: object | undefined): void;
  before?(promise: object): void;
  after?(): void;
  settled(promise: object): void;
}

/** Nanoseconds since the thread began. */
export interface Usage {
  processorNs: number;
  /** Ready to run, while other threads had the processors. 0 where the system does not tell. */
  queuedNs: number;
  /** Not idle in its event loop. */
  activeNs: number;
}

/** A clock that moves in steps longer than many calls. */
export interface Ticks {
  tickNs: number;
  /** What one reading takes. */
  readingNs: number;
}

/** What probes need from the platform. */
export interface Host {
  sink: EventSink;
  /** Nanoseconds since the thread's time zero, by a clock that fake timers do not reach. */
  now(): number;
  ticks?: Ticks;
  /** `SLEEPING_SKIP` as made in the program's realm, where the probes have another. */
  sleepingSkip?: PropertyDescriptor;
  /** Takes some microseconds. */
  usage?(): Usage;
  /** Whether the thread has given up the processor by itself since it was last asked. Absent where the system does not tell. */
  hasSlept?(): boolean;
  /** The bytes that the thread's heap and its buffers take. */
  allocatedBytes?(): number;
  /** Whether the gateways to effects are watched in the realm of this `Array.prototype`. */
  watchesGatewaysOf?(arrayPrototype: object): boolean;
  /** Whether a promise made now would keep the running request's async context alive. */
  promisesHoldContext?(): boolean;
  isProxy(value: object): boolean;
  isPromise(value: unknown): value is Promise<unknown>;
  /** False where `watchPromises` never calls back. */
  seesPromises?: boolean;
  /** Gives a function that stops it. */
  watchPromises(events: PromiseEvents): () => void;
}
