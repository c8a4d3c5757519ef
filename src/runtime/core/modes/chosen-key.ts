import { Event } from '../../../protocol/events';
import type { Settings } from '../../../protocol/settings';
import { exactStructuralKey, KeyPaths } from '../keys';
import type { ProbeParts } from './mode';

/** Builds and records a call's key by a chosen function's settings. */
export class ChosenKey {
  /** The structural key of the latest call, if that is the kind in use. */
  text?: string;
  private readonly paths?: KeyPaths;

  constructor(
    private readonly probe: ProbeParts,
    private readonly settings: Settings,
  ) {
    this.paths = settings.keyBy && new KeyPaths(settings.keyBy, probe.info);
    probe.recorder.openAccounts('own');
  }

  /** Reading a path can run a getter of the program's, so this comes before the probe's other work. */
  select(values: unknown[], bound: ArrayLike<unknown> | undefined): unknown[] {
    return this.paths ? this.paths.read(values, bound) : values;
  }

  /** Gives the key as a cache compares it. */
  compared(key: unknown[]): unknown[] {
    if (this.settings.key === 'identity') return key;
    const { clock, host } = this.probe.thread;
    const began = clock.now();
    this.text = exactStructuralKey(key, host.isProxy);
    clock.discount(clock.now() - began);
    return [this.text];
  }

  /** Call after `compared`. */
  record(key: unknown[], bound: ArrayLike<unknown> | undefined): void {
    const { recorder, thread, depth } = this.probe;
    recorder.fingerprint(key, this.text);
    this.text = undefined;
    if (!this.paths && depth === 0) recorder.sampleLeaves(key, bound);
    if (this.settings.ttlMs !== undefined) recorder.write(Event.Time, thread.clock.real() / 1e6);
  }
}
