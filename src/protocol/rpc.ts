// The one way to call another thread.
import { createBirpc, type BirpcReturn } from 'birpc';

/** A worker, or a worker's `parentPort`. */
export interface Port {
  postMessage(message: unknown): void;
  on(event: string, listener: (value: unknown) => void): unknown;
}

export type Remote<Theirs extends object> = BirpcReturn<Theirs, object>;

/** Offers `ours` to the other side, and gives its functions. Calls are rejected once its thread has failed or ended. */
export function connect<Theirs extends object>(port: Port, ours: object = {}): Remote<Theirs> {
  const remote = createBirpc<Theirs, object>(ours, {
    post: (message) => port.postMessage(message),
    on: (listener) => void port.on('message', listener),
    timeout: -1,
  });
  port.on('error', (error) => remote.$close(error as Error));
  port.on('exit', () => remote.$close(new Error('The thread has ended.')));
  return remote;
}
