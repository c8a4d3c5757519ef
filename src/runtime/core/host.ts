import type { Event, ThreadMessage } from '../../protocol/events';

/** Where a thread's events go. */
export interface Outlet {
  /** Whether anyone is reading. When not, writes are dropped. */
  readonly open: boolean;
  write(header: Event | number, first: number, second: number, third: number): void;
  /** As `write`, with the first value as a float. */
  writeTime(header: Event | number, nanoseconds: number, second: number, third: number): void;
  send(message: ThreadMessage): void;
  /** Carries out the commands that have arrived. Cheap when there are none. */
  obey(): void;
}

export interface PromiseEvents {
  /** `parent` is the promise on which `then` or `await` was used, or that of the async function which awaits. */
  init?(promise: object, parent: object | undefined): void;
  before?(promise: object): void;
  after?(): void;
  settled(promise: object): void;
}

/** What probes need from the platform. */
export interface Host {
  outlet: Outlet;
  /** Nanoseconds since the thread's time zero, by a clock that fake timers do not reach. */
  now(): number;
  isProxy(value: object): boolean;
  isPromise(value: unknown): value is Promise<unknown>;
  /** Gives a function that stops it. */
  watchPromises(events: PromiseEvents): () => void;
}
