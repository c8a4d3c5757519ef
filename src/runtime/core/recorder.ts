import { Event, Flag, PROBE_SHIFT, type FunctionInfo } from '../../protocol/events';
import type { Finding } from '../../protocol/messages';
import type { Call } from './call';
import { Fingerprint } from './fingerprint';
import type { EventSink } from './host';
import { Inspector, type Inspection } from './inspect/inspector';
import { LeafSampler } from './inspect/leaves';
import { contentHash } from './inspect/measure';
import { preview } from './inspect/preview';
import { boundedStructuralKey, keySize } from './keys';
import { Account } from './overhead';
import { Prospect } from './prospect';
import { References, sharedReferences } from './references';
import type { Thread } from './thread';

const MS = 1e6;
const MAX_COMPARED_PROPERTIES = 50_000;
const FIRST_COMPARED_PROPERTIES = 500;
/** What the key that Apply writes takes at the least. */
const NS_PER_PROPERTY = 200;
/** How much more goes to the kind of closer look that has found repeats. */
const FAVOUR = 4;
/** When more functions are chosen, they divide what this many would get at first. */
const FULL_ALLOWANCES = 8;
const DISPROOFS: Finding['kind'][] = ['different-result', 'argument-changed'];

const identity = new Fingerprint();
const content = new Fingerprint();

/** Writes one function's events. Work that costs more than a fingerprint is paid from an account. */
export class Recorder {
  readonly identity = identity;
  readonly content = content;
  /** Whether `content` holds the fingerprint of the latest key. */
  hasContent = false;
  /** The run has shown that no cache is right for this function, whatever its key. */
  isDisproved = false;
  /** How many keys in a row were too large to compare. */
  oversizedKeys = 0;
  readonly prospect: Prospect;
  private usesContent = false;
  private sampledLeaves = false;
  private readonly sink: EventSink;
  private readonly tag: number;
  private references?: References;
  private inspector?: Inspector;
  private leaves?: LeafSampler;
  private reported?: Set<string>;
  private isShared = false;
  private accounts!: Record<'comparing' | 'inspecting' | 'sampling', Account> & { previewing?: Account };

  constructor(
    private readonly probe: number,
    private readonly info: FunctionInfo,
    private readonly thread: Thread,
  ) {
    this.sink = thread.sink;
    this.tag = probe << PROBE_SHIFT;
    this.prospect = new Prospect(thread.budget);
  }

  /** A chosen function has accounts of its own. Under `suggest`, all functions share the thread's budget. */
  openAccounts(kind: 'own' | 'shared'): void {
    const { budget, options } = this.thread;
    this.isShared = kind === 'shared';
    // The collector forgets the findings under another key.
    this.reported = undefined;
    this.isDisproved = false;
    if (this.inspector?.isBrief) this.inspector = undefined;
    // With numbers of its own, a chosen function stays exact whatever passes through the others.
    this.references ??= this.isShared ? sharedReferences : new References();
    const allowedNs = (ms: number): number => ms * MS * Math.min(1, FULL_ALLOWANCES / this.thread.chosenCount);
    this.accounts = this.isShared
      ? {
          comparing: new Account(budget.isTight ? 0 : 0.1 * MS, 0.06),
          inspecting: new Account(budget.isTight ? 0 : 0.05 * MS, 0.015),
          sampling: new Account(0, 0.05),
        }
      : {
          comparing: new Account(allowedNs(60), 0.02),
          inspecting: new Account(allowedNs(15), 0.01),
          sampling: new Account(allowedNs(30), 0.02),
          previewing: options.previews ? new Account(allowedNs(100), 0.03) : undefined,
        };
  }

  /** `structural` is the structural key, if that is the kind in use. */
  fingerprint(key: unknown[], structural: string | undefined): void {
    identity.reset().references = this.references!;
    if (typeof key[0] === 'number') identity.word(key[0]);
    else identity.add(key[0]);
    identity.hasObjects = false;
    for (let index = 1; index < key.length; index++) identity.add(key[index]);
    this.hasContent = this.sampledLeaves = false;
    this.usesContent = structural !== undefined;
    if (identity.hasObjects && (this.usesContent || this.mayCompare)) this.compare(key, structural);
  }

  get budgetScale(): number {
    return this.isDisproved ? this.thread.budget.scale : this.prospect.scale;
  }

  explore(calls: number): void {
    const { comparingNs, samplingNs } = this.prospect.explore(calls);
    this.accounts.comparing.grant(comparingNs);
    this.accounts.sampling.grant(samplingNs);
  }

  /** An open account covers one, whatever that takes. */
  allowComparison(): void {
    this.accounts.comparing.grant(0);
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
  enter(call: Call, key: unknown[], flags: number, isSpotCheck = false): void {
    call.high = identity.high;
    call.low = identity.low;
    call.hashesResult = this.sampledLeaves;
    call.previewed = this.previewKey(key);
    if (isSpotCheck || this.mayInspect) call.inspection = this.inspect(key);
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
    const hash = this.paidBy(this.accounts.sampling, () => contentHash(result, this.thread.host.isProxy) | 1) ?? 0;
    if (this.isShared) this.prospect.noteResult(result, hash);
    return hash;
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
    if (DISPROOFS.includes(finding.kind)) {
      if (finding.onlyWith) this.prospect.ruleOut(finding.onlyWith);
      else this.isDisproved = true;
    }
    this.sink.send({ kind: 'finding', probe: this.probe, finding });
  }

  /** That many calls have taken this long, not counting the function's calls to itself twice. */
  addFunctionTime(nanoseconds: number, calls: number): void {
    this.prospect.functionCalls += calls;
    if (!(nanoseconds > 0)) return;
    this.prospect.functionNs += nanoseconds;
    const { comparing, inspecting, sampling, previewing } = this.accounts;
    const counted = this.isShared ? nanoseconds * this.budgetScale : nanoseconds;
    comparing.addFunctionTime(this.isShared && this.prospect.favoursStructure ? FAVOUR * counted : counted);
    inspecting.addFunctionTime(counted);
    sampling.addFunctionTime(this.isShared && this.prospect.favoursPaths ? FAVOUR * counted : counted);
    previewing?.addFunctionTime(counted);
  }

  flush(): void {
    this.inspector?.sendSample();
  }

  private get mayCompare(): boolean {
    return (
      this.accounts.comparing.hasRoom && !(this.isShared && (this.isDisproved || this.prospect.isRuledOut.structural))
    );
  }

  /** Nothing needs disproving until something repeats. */
  private get mayInspect(): boolean {
    return this.accounts.inspecting.hasRoom && !this.mustBeThrifty;
  }

  private get mustBeThrifty(): boolean {
    return this.isShared && this.prospect.isFruitless;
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
    const byContent = this.hasContent && (this.usesContent || this.isShared) ? content.toNumber() : undefined;
    return this.paidBy(this.accounts.inspecting, () =>
      this.inspectorOnDemand().begin({ identity: byIdentity, structural: byContent }, valuesOf(key, 1)),
    );
  }

  private inspectHit(key: unknown[], result: unknown): void {
    const inspection = this.inspect(key);
    if (inspection) this.check((inspector) => inspector.checkHit(inspection, result));
  }

  private inspectorOnDemand(): Inspector {
    const { probe, info, thread } = this;
    const isBrief = this.isShared && thread.budget.isTight;
    return (this.inspector ??= new Inspector(probe, info, thread, (finding) => this.report(finding), isBrief));
  }

  /** `suggest` gives up on a key that would take longer to build than the function does to run. */
  private comparedProperties(): number {
    if (!this.isShared) return MAX_COMPARED_PROPERTIES;
    const { functionNs, nsPerCall } = this.prospect;
    if (functionNs === 0 || this.mustBeThrifty) return FIRST_COMPARED_PROPERTIES;
    const affordable = Math.min(20 + nsPerCall / NS_PER_PROPERTY, MAX_COMPARED_PROPERTIES);
    // Giving up costs as much as the largest key does, and keys that were too large mostly stay so.
    return Math.min(affordable, Math.max(affordable / 4 ** this.oversizedKeys, FIRST_COMPARED_PROPERTIES));
  }

  private compare(key: unknown[], structural: string | undefined): void {
    this.paidBy(this.accounts.comparing, () => {
      const text = structural ?? boundedStructuralKey(key, this.comparedProperties(), this.thread.host.isProxy);
      this.oversizedKeys = text === undefined ? this.oversizedKeys + 1 : 0;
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
