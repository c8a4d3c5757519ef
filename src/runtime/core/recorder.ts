import { isReference } from '../../cache/key-limits';
import { keepsValue } from '../../cache/promise';
import { Event, Flag, PROBE_SHIFT, type FunctionInfo } from '../../protocol/events';
import type { Finding } from '../../protocol/messages';
import type { Seen } from '../../protocol/seen';
import type { CacheSettings } from '../../protocol/settings';
import { Account } from './account';
import type { Call } from './call';
import { Fingerprint } from './fingerprint';
import type { EventSink } from './host';
import { Inspector, type Inspection } from './inspect/inspector';
import { LeafSampler } from './inspect/leaves';
import { contentHash } from './inspect/measure';
import { preview } from './inspect/preview';
import { boundedStructuralKey, keySize } from './keys';
import { References, sharedReferences } from './references';
import { SeenValues } from './seen-values';
import type { ThreadParts } from './thread-parts';

const MS = 1e6;
const MAX_COMPARED_PROPERTIES = 50_000;
/** For a function that nobody chose, until its calls have shown that they could pay for a larger key. */
const FIRST_COMPARED_PROPERTIES = 100;
/** What the key that Apply writes takes at the least. */
const NS_PER_PROPERTY = 200;
/** When more functions are chosen, they divide what this many would get at first. */
const FULL_ALLOWANCES = 8;
const DISPROOFS: Finding['kind'][] = ['different-result', 'argument-changed'];

const identity = new Fingerprint();
const content = new Fingerprint();
let passingCalls = 0;

/** Writes one function's events. Work that costs more than a fingerprint is paid from an account. */
export class Recorder {
  readonly identity = identity;
  readonly content = content;
  /** Whether `content` holds the fingerprint of the latest key. */
  hasContent = false;
  /** The run has shown that no cache is right for this function, whatever its key. */
  isDisproved = false;
  private usesContent = false;
  private sampledLeaves = false;
  private readonly sink: EventSink;
  private readonly tag: number;
  private references?: References;
  private inspector?: Inspector;
  private leaves?: LeafSampler;
  private reported?: Set<string>;
  private isChosen = false;
  private settings: Partial<CacheSettings> = {};
  private seen?: SeenValues;
  /** Where the owner stands in a key: last if one is chosen, or else where the first object stood. -1 before that. */
  private ownerAt = -1;
  private latestOwner = 0;
  private comparedProperties = MAX_COMPARED_PROPERTIES;
  private accounts!: Record<'comparing' | 'inspecting' | 'sampling', Account> & { previewing?: Account };

  constructor(
    private readonly probe: number,
    private readonly info: FunctionInfo,
    private readonly thread: Omit<ThreadParts, 'witness' | 'costlyNs' | 'takeVerification'>,
  ) {
    this.sink = thread.sink;
    this.tag = probe << PROBE_SHIFT;
  }

  openAccounts(kind: 'chosen' | 'unchosen', settings: Partial<CacheSettings> = {}): void {
    const { options, chosenCount } = this.thread;
    this.isChosen = kind === 'chosen';
    this.settings = settings;
    this.seen = undefined;
    this.ownerAt = this.latestOwner = -1;
    // The collector forgets the findings under another key.
    this.reported = undefined;
    this.isDisproved = false;
    // With numbers of its own, a chosen function stays exact whatever passes through the others.
    this.references ??= this.isChosen ? new References() : sharedReferences;
    this.comparedProperties = this.isChosen ? MAX_COMPARED_PROPERTIES : FIRST_COMPARED_PROPERTIES;
    const allowedNs = (ms: number): number => ms * MS * Math.min(1, FULL_ALLOWANCES / chosenCount);
    this.accounts = this.isChosen
      ? {
          comparing: new Account(allowedNs(60), 0.02),
          inspecting: new Account(allowedNs(15), 0.01),
          sampling: new Account(allowedNs(30), 0.02),
          previewing: options.previews ? new Account(allowedNs(100), 0.03) : undefined,
        }
      : // The first key is compared, since a costly function may be called only twice.
        { comparing: new Account(1, 0.1), inspecting: new Account(2 * MS, 0.04), sampling: new Account(0, 0.06) };
  }

  /** `structural` is the structural key, if that is the kind in use. */
  fingerprint(key: unknown[], structural: string | undefined): void {
    identity.reset().references = this.references!;
    if (typeof key[0] === 'number') identity.word(key[0]);
    else identity.add(key[0]);
    identity.hasObjects = false;
    for (let index = 1; index < key.length; index++) identity.add(key[index]);
    this.seenValues.noteKey(key);
    if (identity.hasObjects || this.ownerAt >= 0 || typeof key[0] !== 'number' || this.settings.per)
      this.noteOwner(key);
    this.hasContent = this.sampledLeaves = false;
    this.usesContent = structural !== undefined;
    if (identity.hasObjects && (this.usesContent || this.accounts.comparing.hasRoom)) this.compare(key, structural);
  }

  /** A key of its own keeps a call that passes the cache from counting as a repeat. */
  fingerprintPassing(key: unknown[]): void {
    identity.reset().word(++passingCalls);
    this.seenValues.noteKey(key);
    this.hasContent = this.sampledLeaves = this.usesContent = false;
    this.writeOwner(0);
  }

  idOf(object: object): number {
    return this.references!.idOf(object);
  }

  /** Both give the flag of a call whose result no cache stores, or 0. */
  noteResult(call: Call, result: unknown): number {
    this.seenValues.noteResult(result);
    return call.passes || !keepsValue(result, this.settings) ? Flag.Unstored : 0;
  }

  notePromise(call: Call): number {
    this.seenValues.notePromise();
    return call.passes ? Flag.Unstored : 0;
  }

  /** The fingerprint of the latest key, of the kind in use. */
  get keyInUse(): number {
    return (this.usesContent && this.hasContent ? content : identity).toNumber();
  }

  /** Sends the parts of some calls' arguments, from which the collector works out what key paths would give. */
  sampleLeaves(key: unknown[], bound: ArrayLike<unknown> | undefined): void {
    if (identity.hasObjects && this.accounts.sampling.hasRoom) this.sendLeaves(key, bound);
  }

  /** Writes the Enter of a call whose body will run. */
  enter(call: Call, key: unknown[], flags: number, isWorthInspecting = true): void {
    call.high = identity.high;
    call.low = identity.low;
    call.hashesResult = this.sampledLeaves;
    call.previewed = this.previewKey(key);
    if (isWorthInspecting && this.accounts.inspecting.hasRoom) call.inspection = this.inspect(key);
    this.writeEnter(flags);
  }

  enterHit(key: unknown[], result: unknown): void {
    this.previewKey(key);
    if (this.accounts.inspecting.hasRoom) this.inspectHit(key, result);
    this.writeEnter(Flag.Tried | Flag.Hit);
  }

  /** Writes an Exit, a Suspend or a Settle. */
  end(event: number, nanoseconds: number, idOrHash: number): void {
    this.sink.writeTime(this.tag | event, nanoseconds, this.thread.clock.latest / MS, idOrHash);
  }

  detail(waitedNs: number, resultHash: number, elapsedNs: number): void {
    this.sink.writeTime(this.tag | Event.Detail, waitedNs, resultHash, Math.min(elapsedNs / 1000, 2e9));
  }

  write(event: number, first: number, second = 0): void {
    this.sink.write(this.tag | event, first, second, 0);
  }

  /** Never 0, which stands for a result that was not hashed. */
  hashOf(result: unknown): number {
    return this.paidBy(this.accounts.sampling, () => contentHash(result, this.thread.host.isProxy) | 1) ?? 0;
  }

  check(work: (inspector: Inspector) => void): void {
    this.paidBy(this.accounts.inspecting, () => work(this.inspectorOnDemand()));
  }

  previewValues(values: unknown[], from = 0): void {
    if (!this.accounts.previewing) return;
    this.paidBy(this.accounts.previewing, () => {
      const text = preview(valuesOf(values, from), this.thread.host.isProxy);
      this.sink.send({ kind: 'preview', probe: this.probe, text });
    });
  }

  /** Sends the first finding of each kind. */
  report(finding: Finding): void {
    const kind = `${finding.kind} ${finding.onlyWith}`;
    if ((this.reported ??= new Set()).has(kind)) return;
    this.reported.add(kind);
    this.isDisproved ||= DISPROOFS.includes(finding.kind) && !finding.onlyWith;
    this.sink.send({ kind: 'finding', probe: this.probe, finding });
  }

  /** Calls have taken this long, not counting the function's calls to itself twice. */
  addFunctionTime(nanoseconds: number): void {
    if (!(nanoseconds > 0)) return;
    const { comparing, inspecting, sampling, previewing } = this.accounts;
    comparing.addFunctionTime(nanoseconds);
    inspecting.addFunctionTime(nanoseconds);
    sampling.addFunctionTime(nanoseconds);
    previewing?.addFunctionTime(nanoseconds);
  }

  /** Gives up on structural keys that would take longer to build than a call does. */
  limitKeys(callNs: number): void {
    this.comparedProperties = Math.min(FIRST_COMPARED_PROPERTIES + callNs / NS_PER_PROPERTY, MAX_COMPARED_PROPERTIES);
  }

  flush(): void {
    this.inspector?.sendSample();
  }

  private get seenValues(): SeenValues {
    if (this.seen) return this.seen;
    const { keyBy = this.info.labels, per } = this.settings;
    const send = (seen: Seen): void => this.sink.send({ kind: 'seen', probe: this.probe, seen });
    return (this.seen = new SeenValues(
      per && !this.info.isVariadic ? [...keyBy, per] : keyBy,
      this.thread.host.isProxy,
      send,
    ));
  }

  private noteOwner(key: unknown[]): void {
    if (this.settings.per) this.ownerAt = key.length - 1;
    for (let index = 0; this.ownerAt < 0 && index < key.length; index++)
      if (isReference(key[index])) this.ownerAt = index;
    const owner = this.ownerAt >= 0 && this.ownerAt < key.length ? key[this.ownerAt] : undefined;
    this.writeOwner(isReference(owner) ? this.idOf(owner) | 0 : 0);
  }

  private writeOwner(owner: number): void {
    if (owner === this.latestOwner) return;
    this.latestOwner = owner;
    this.write(Event.Owner, owner, this.ownerAt);
  }

  private writeEnter(flags: number): void {
    const { thread } = this;
    const parent = thread.promises.current && this.asyncParent();
    if (parent) this.write(Event.Parent, parent);
    const plain = identity.hasObjects ? 0 : Flag.Plain;
    this.sink.write(this.tag | Event.Enter | flags | plain, identity.high, identity.low, thread.running);
    thread.recordedCalls++;
  }

  /** The id of this function's async call that the running code continues, or 0. */
  private asyncParent(): number {
    for (let call = this.thread.promises.current; call; call = call.outer) {
      if (call.probe === this.probe && !call.settled) return call.depth > 0 ? 0 : call.id;
    }
    return 0;
  }

  private previewKey(key: unknown[]): boolean {
    if (!this.accounts.previewing?.hasRoom) return false;
    this.previewValues(key, 1);
    return true;
  }

  private sendLeaves(key: unknown[], bound: ArrayLike<unknown> | undefined): void {
    this.paidBy(this.accounts.sampling, () => {
      this.leaves ??= new LeafSampler(this.probe, this.info, this.thread.host);
      this.sampledLeaves = this.leaves.sample(key, bound);
    });
  }

  private inspect(key: unknown[]): Inspection | undefined {
    const byIdentity = this.usesContent && this.hasContent ? undefined : identity.toNumber();
    const byContent = this.hasContent && (this.usesContent || !this.isChosen) ? content.toNumber() : undefined;
    return this.paidBy(this.accounts.inspecting, () =>
      this.inspectorOnDemand().begin({ identity: byIdentity, structural: byContent }, valuesOf(key, 1)),
    );
  }

  private inspectHit(key: unknown[], result: unknown): void {
    const inspection = this.inspect(key);
    if (inspection) this.check((inspector) => inspector.checkHit(inspection, result));
  }

  private inspectorOnDemand(): Inspector {
    const { host, options } = this.thread;
    return (this.inspector ??= new Inspector(this.probe, this.info, host, options.previews, (found) =>
      this.report(found),
    ));
  }

  private compare(key: unknown[], structural: string | undefined): void {
    this.paidBy(this.accounts.comparing, () => {
      const text = structural ?? boundedStructuralKey(key, this.comparedProperties, this.thread.host.isProxy);
      if (text === undefined) return;
      content.reset().characters(text);
      this.hasContent = true;
      this.inspectorOnDemand().sampler.noteStructuralKey(text);
      const size = (Math.min(keySize.objects, 0x7fff) << 16) | Math.min(keySize.properties, 0xffff);
      this.sink.write(this.tag | Event.Content, content.high, content.low, size);
    });
  }

  private paidBy<T>(account: Account, work: () => T): T | undefined {
    return this.thread.clock.offTheClock(account, work);
  }
}

/** Copies by index, since the program may have replaced its arrays' methods. */
export function valuesOf(list: ArrayLike<unknown>, from: number): unknown[] {
  const values: unknown[] = [];
  for (let index = from; index < list.length; index++) values.push(list[index]);
  return values;
}
