// Checks a function's conditions on every call that a cache would have answered. Nothing is cached meanwhile.
import type { Verification } from '../../../protocol/events';
import type { Finding } from '../../../protocol/messages';
import type { ThreadObstacle } from '../../../protocol/verification';
import type { Call } from '../call';
import type { ProbeParts } from '../modes/mode';
import { Account } from '../account';
import { isReference, sharedReferences } from '../references';
import { isObject, ownValue } from './contents';
import { DeepHasher } from './deep-hash';
import { GLANCED_VALUES, Glances } from './glances';
import { Twins } from './twins';
import { VerifiedCall, type FirstCall, type ValuePrint } from './verified-call';

const MAX_KEYS = 1_000_000;
const MAX_VALUES = 500_000;
/** What each repeated call adds to the values that may be read in arguments which are too large for a glance. */
const VALUES_PER_REPEAT = 20;
/** Of the value of a call that could not be followed. A larger one must also be the same object. */
const COMPARED_VALUES = 2000;
/** A result is watched until this many values have been returned after it, or the thread ends. */
const WATCHED_VALUES = 500_000;
/** After this many repeats, a result that holds no object is hashed only when its watch ends, which halves the work. */
const REPEATS_HASHED_TWICE = 20_000;
const FIRST_NS = 2.5e8;
const SHARE = 0.15;

interface WatchedResult {
  result: object;
  hash: number;
  size: number;
  given?: Set<object>;
}

function firstDifference(a: number[], b: number[]): number {
  return a.findIndex((hash, index) => hash !== b[index]);
}

export class Verifier {
  active = true;
  readonly twins = new Twins();
  private repeats = 0;
  private hasReadFiles = false;
  private readonly firstCalls = new Map<number, FirstCall>();
  private readonly firstSeen = new WeakMap<object, number>();
  private valuesToRead = MAX_VALUES;
  private watched: WatchedResult[] = [];
  private watchedValues = 0;
  private readonly account: Account;
  private readonly hasher: DeepHasher;
  private readonly glances: Glances;
  private stopped?: ThreadObstacle;

  constructor(
    private readonly probe: ProbeParts,
    private readonly verification: Verification,
  ) {
    const { exhaustive, nsPerCall } = verification;
    this.account = nsPerCall ? new Account(2 * FIRST_NS, 1) : new Account(exhaustive ? Infinity : FIRST_NS, SHARE);
    this.hasher = new DeepHasher(probe.thread.host.isProxy);
    this.glances = new Glances(this.hasher, probe.thread.host.isProxy);
    if (verification.watchesResults) probe.thread.witness.verifiers.push(this);
  }

  get readsFiles(): boolean {
    return this.verification.readsFiles === true;
  }

  /** Call when the recorder has the key's fingerprint. `values` are all the call's, and `key` may be parts of them. */
  begin(call: Call, key: unknown[], values: unknown[]): void {
    if (!this.active) return;
    const { thread, recorder } = this.probe;
    if (!this.account.hasRoom) return this.stop('too-slow');
    this.account.addFunctionTime(this.verification.nsPerCall ?? 0);
    if (this.verification.watchesGateways && !this.seesGateways(values)) return this.stop('unwatched-gateways');
    const verified = (call.verified = new VerifiedCall(this, recorder.keyInUse, values));
    thread.witness.enter(verified);
    this.paid(() => {
      verified.first = this.firstCalls.get(verified.key);
      const near: object[] | undefined = this.verification.sharesArguments ? [] : undefined;
      verified.keyHashes = this.hashesOf(key, GLANCED_VALUES, key === values, near);
      verified.pathHashes = this.pathHashes(values, near);
      verified.near = near;
      if (!verified.first) return;
      verified.isRepeat = true;
      const readsWhole = this.verification.watchesGateways && (this.valuesToRead += VALUES_PER_REPEAT) > 0;
      verified.argumentLimit = readsWhole ? MAX_VALUES : GLANCED_VALUES;
      const isKeyAlike = key === values && !readsWhole && !this.probe.info.labels.includes('this');
      verified.argumentHashes = isKeyAlike ? verified.keyHashes : this.argumentHashes(verified);
      const changed = firstDifference(verified.keyHashes, verified.first.keyHashes);
      const changedPath =
        this.verification.readPaths?.[firstDifference(verified.pathHashes, verified.first.pathHashes)];
      const label = changedPath ?? (key === values ? this.labelAt(changed) : 'the key');
      if (changed >= 0 || changedPath) this.fail({ kind: 'stale-argument', label });
      if ((++this.repeats & (this.repeats - 1)) === 0) this.send();
    });
  }

  left(call: VerifiedCall): void {
    this.probe.thread.witness.leave(call);
    if (!this.active) return;
    if (!call.isRepeat) {
      if (this.firstCalls.size >= MAX_KEYS) return this.stop('too-many-keys');
      // A re-entrant call may have stored the key meanwhile.
      call.first = this.firstCalls.get(call.key) ?? { keyHashes: call.keyHashes, pathHashes: call.pathHashes };
      this.firstCalls.set(call.key, call.first);
      return;
    }
    this.paid(() => {
      const changed = firstDifference(this.argumentHashes(call), call.argumentHashes!);
      if (changed >= 0) this.fail({ kind: 'argument-changed', label: this.labelAt(changed) });
    });
  }

  checkResult(call: VerifiedCall, result: unknown): void {
    const { first } = call;
    if (!this.active || !first) return;
    this.paid(() => {
      if (first.flatSize && this.repeats > REPEATS_HASHED_TWICE && isObject(result)) {
        this.twins.add(first.twinsFrom!, [result]);
        this.watch({ result, hash: first.resultHash!, size: first.flatSize });
      } else this.compareResult(first, result, isReference(result) ? call.given : undefined);
      if (this.active) call.compareValues(first);
    });
  }

  threw(call: VerifiedCall): void {
    this.probe.thread.witness.leave(call);
    if (call.first?.resultHash === undefined) this.firstCalls.delete(call.key);
    else if (call.isRepeat) this.fail({ kind: 'different-result', label: '' });
  }

  printOfValue(value: unknown, call: VerifiedCall): ValuePrint | undefined {
    const { hasher } = this;
    const source = 'a call that could not be followed';
    // Reading the clock for its price would take longer.
    if (!isReference(value)) return { content: hasher.hash(value, 1), identity: 0, source };
    return this.paid((): ValuePrint => {
      const content = hasher.hash(value, COMPARED_VALUES);
      if (!hasher.isPartial) return { content, identity: 0, source };
      // A small new value may lead into a large argument, as a list of syntax nodes does.
      const { given } = call;
      const ownContent = given && !given.has(value as object) && hasher.hash(value, COMPARED_VALUES, undefined, given);
      if (ownContent && !hasher.isPartial) return { content: ownContent, identity: 0, source };
      return { content, identity: sharedReferences.idOf(value as object), source };
    });
  }

  printOfFile(stamp: string): ValuePrint | undefined {
    this.hasReadFiles = true;
    return this.paid((): ValuePrint => ({
      content: this.hasher.hash(stamp, 1),
      identity: 0,
      source: 'a look at a file',
    }));
  }

  /** Each part of an object that can change has a mark of its own, so here the object stays what it was when first read. */
  hashOfState(value: unknown): number {
    if (!isReference(value)) return this.hasher.hash(value, 1);
    let hash = this.firstSeen.get(value);
    if (hash === undefined)
      this.firstSeen.set(value, (hash = this.paid(() => this.hasher.hash(value, GLANCED_VALUES)) ?? 0));
    return hash;
  }

  twinsMet(where: string): void {
    this.fail({ kind: 'results-met', label: where });
  }

  addFunctionTime(nanoseconds: number): void {
    if (!this.verification.nsPerCall) this.account.addFunctionTime(nanoseconds);
  }

  flush(): void {
    if (this.active) this.paid(() => this.checkWatched(0));
    this.send();
  }

  fail(finding: Finding): void {
    if (this.active) this.probe.recorder.report(finding);
    this.stop('broken');
  }

  stop(why: ThreadObstacle): void {
    if (!this.active) return;
    this.active = false;
    this.stopped = why;
    this.firstCalls.clear();
    this.watched = [];
    this.send();
  }

  private seesGateways(values: unknown[]): boolean {
    const { thread, arrayPrototype = Object.getPrototypeOf(values) } = this.probe;
    return thread.host.watchesGatewaysOf?.(arrayPrototype) ?? false;
  }

  private compareResult(first: FirstCall, result: unknown, given?: Set<object>): void {
    const { hasher } = this;
    const references = this.verification.watchesResults && isReference(result) ? [] : undefined;
    const hash = hasher.hash(result, MAX_VALUES, references, given);
    if (hasher.isPartial) return this.stop('too-large');
    if ((first.resultHash ??= hash) !== hash) return this.fail({ kind: 'different-result', label: '' });
    if (!references) return;
    if (hasher.metHiddenState) return this.stop('hidden-state');
    this.twins.add((first.twinsFrom ??= this.twins.reserve(references.length)), references);
    if (!isObject(result)) return;
    if (references.length === 1 && !hasher.metGiven) first.flatSize = hasher.size;
    this.watch({ result, hash, size: hasher.size, given: hasher.metGiven });
  }

  private watch(watched: WatchedResult): void {
    this.watched.push(watched);
    this.watchedValues += watched.size;
    if (this.watchedValues > 2 * WATCHED_VALUES) this.checkWatched(WATCHED_VALUES);
  }

  /** Lets go of the oldest results, until only `kept` values are left. */
  private checkWatched(kept: number): void {
    let count = 0;
    for (const { result, hash, size, given } of this.watched) {
      if (this.watchedValues <= kept) break;
      if (this.hasher.hash(result, MAX_VALUES, undefined, given) !== hash) {
        const label = this.repeats > REPEATS_HASHED_TWICE ? 'or the same key gave a different one' : '';
        return this.fail({ kind: 'result-changed', label });
      }
      if (this.hasher.metHiddenState) return this.stop('hidden-state');
      this.watchedValues -= size;
      count++;
    }
    this.watched.splice(0, count);
  }

  /** Code that could not be followed may change any part of them, the receiver too. */
  private argumentHashes({ values, argumentLimit }: VerifiedCall): number[] {
    return this.hashesOf(values, argumentLimit, !this.verification.watchesGateways);
  }

  /** A glance at a large argument, which leaves the receiver out, may miss just the parts that the function reads. */
  private pathHashes(values: unknown[], references?: object[]): number[] {
    const { info, thread } = this.probe;
    const step = (holder: unknown, name: string): unknown =>
      isObject(holder) && !thread.host.isProxy(holder) ? ownValue(holder, name) : undefined;
    return (this.verification.readPaths ?? []).map((path) => {
      const [root, ...properties] = path.split('.');
      const value = properties.reduce(step, values[info.labels.indexOf(root) + 1]);
      if (!isObject(value)) return this.hasher.hash(value, 1, references);
      const glance = this.glances.at(value);
      references?.push(...glance.references);
      // A font or a parser fills caches of its own. What its methods give is compared instead.
      const isOpaque = glance.isPartial && this.verification.collaborators?.includes(path);
      return isOpaque ? sharedReferences.idOf(value) : glance.hash;
    });
  }

  /** A receiver's other methods may keep counters and caches, so it can be left out. */
  private hashesOf(values: unknown[], limit: number, skipsReceiver: boolean, references?: object[]): number[] {
    const hashes: number[] = [];
    for (let index = 1; index < values.length; index++) {
      const counts = isObject(values[index]) && !(skipsReceiver && this.labelAt(index - 1) === 'this');
      hashes.push(counts ? this.hashOfArgument(values[index] as object, limit, references) : 0);
    }
    return hashes;
  }

  private hashOfArgument(argument: object, limit: number, references?: object[]): number {
    const glance = this.glances.at(argument);
    references?.push(...glance.references);
    if (!glance.isPartial || limit === GLANCED_VALUES) return glance.hash;
    const hash = this.hasher.hash(argument, limit);
    this.valuesToRead -= this.hasher.size;
    return hash;
  }

  private labelAt(position: number): string {
    const { labels } = this.probe.info;
    return labels[Math.min(position, labels.length - 1)] ?? '';
  }

  private paid<T>(work: () => T): T | undefined {
    const finished = this.probe.thread.clock.offTheClock(this.account, () => ({ outcome: work() }));
    if (!finished) this.stop('too-large');
    return finished?.outcome;
  }

  private send(): void {
    const { number: probe, thread } = this.probe;
    const { repeats, hasReadFiles, stopped } = this;
    thread.sink.send({ kind: 'verification', probe, repeats, hasReadFiles, stopped });
  }
}
