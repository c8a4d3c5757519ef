/** A computation that pauses often, so that its thread can keep reading events meanwhile. */
export type Work<T> = Generator<void, T>;

export function complete<T>(work: Work<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
