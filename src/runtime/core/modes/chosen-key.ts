import { exceeds, isReference } from '../../../cache/key-limits';
import { Event } from '../../../protocol/events';
import type { Settings } from '../../../protocol/settings';
import { boundedStructuralKey, joined, KeyPaths } from '../keys';
import type { ProbeParts } from './mode';

/** Builds and records a call's key by a chosen function's settings. */
export class ChosenKey {
  /** The structural key of the latest call, if that is the kind in use. */
  text?: string;
  /** The latest call passes the cache: it is a miss, and stores nothing. */
  passes = false;
  private owner: unknown;
  private readonly paths?: KeyPaths;
  private readonly ownerPath?: KeyPaths;
  /** A structural key tests its own parts. */
  private readonly hasLimits: boolean;

  constructor(
    private readonly probe: ProbeParts,
    private readonly settings: Settings,
  ) {
    this.paths = settings.keyBy && new KeyPaths(settings.keyBy, probe.info);
    this.ownerPath = settings.per === undefined ? undefined : new KeyPaths([settings.per], probe.info);
    this.hasLimits =
      settings.key === 'identity' && (settings.primitivesOnly === true || settings.maxLength !== undefined);
    probe.recorder.openAccounts('chosen', settings);
  }

  /** Reading a path can run a getter of the program's, so this comes before the probe's other work. */
  select(values: unknown[], bound: ArrayLike<unknown> | undefined): unknown[] {
    const key = this.paths ? this.paths.read(values, bound) : values;
    if (!this.ownerPath) {
      this.passes = this.hasLimits && this.exceedsLimits(key, undefined);
      return key;
    }
    const owner = this.ownerPath.read(values, bound)[1];
    this.passes = !isReference(owner) || (this.hasLimits && this.exceedsLimits(key, owner));
    this.owner = owner;
    return key;
  }

  /** Gives the key as a cache compares it, after its owner if it has one. */
  compared(key: unknown[]): unknown[] {
    const { owner, passes } = this;
    if (passes || (this.settings.key === 'identity' && !owner)) return key;
    if (this.settings.key === 'identity') return joined([owner], key);
    const { clock, host } = this.probe.thread;
    const began = clock.now();
    // The owner counts by identity, whatever it holds.
    const id = isReference(owner) && this.probe.recorder.idOf(owner);
    const values = owner ? joined(key, [owner]).map((value) => (value === owner ? id : value)) : key;
    this.text = boundedStructuralKey(values, Infinity, host.isProxy, this.settings);
    this.passes = this.text === undefined;
    clock.discount(clock.now() - began);
    return owner ? [owner, this.text] : [this.text];
  }

  /** Call after `compared`. */
  record(key: unknown[], bound: ArrayLike<unknown> | undefined): void {
    const { recorder, thread, depth } = this.probe;
    const whole = this.ownerPath ? joined(key, [this.owner]) : key;
    if (this.passes) recorder.fingerprintPassing(whole);
    else recorder.fingerprint(whole, this.text);
    this.release();
    if (!this.paths && depth === 0) recorder.sampleLeaves(key, bound);
    if (this.settings.ttlMs) recorder.write(Event.Time, thread.clock.real() / 1e6);
  }

  /** Lets go of the latest call's values. */
  release(): void {
    this.text = this.owner = undefined;
  }

  private exceedsLimits(key: unknown[], owner: unknown): boolean {
    for (let index = 0; index < key.length; index++) {
      if (key[index] !== owner && exceeds(key[index], this.settings)) return true;
    }
    return false;
  }
}
