import { Event, Flag, PROBE_SHIFT, type FunctionInfo } from '../../protocol/events';
import type { Call } from './call';
import { Allowance, type Clock } from './clock';
import { Fingerprint } from './fingerprint';
import type { Governor } from './governor';
import type { Host, Outlet } from './host';
import { Inspector, type Ticket } from './inspect/inspector';
import { boundedStructuralKey } from './keys';
import { preview } from './inspect/preview';
import { References, sharedReferences } from './references';
import type { Thread } from './thread';

const MS = 1e6;
/** A function that is called only a few times must still be looked at, whatever that costs. */
const ALWAYS_INSPECTED = 4;
/** The first looks are slow, so these are granted by count: one for each millisecond that the function takes. */
const EARLY_INSPECTIONS = 48;
/** A short key is cheap whatever a busy machine's clock says, so its first comparisons are granted by count too. */
const SHORT_KEY = 160;
const EARLY_COMPARISONS = 512;
const NS_PER_COMPARISON = 100_000;
/** A function that takes much of the run gets these looks whatever the pressure. */
const SURE_LOOKS = 32;
const NS_PER_SURE_LOOK = 5 * MS;
const LOOK_NS = 20_000;
const MAX_COMPARED_VALUES = 50_000;
const FIRST_COMPARED_VALUES = 3000;
const NS_PER_VALUE = 50;

const identity = new Fingerprint();
const content = new Fingerprint();

/** Writes one function's events. What costs more than a fingerprint is done within an allowance. */
export class Recorder {
  readonly identity = identity;
  readonly content = content;
  /** Whether `content` holds the fingerprint of the latest key. */
  hasContent = false;
  private readonly host: Host;
  private readonly clock: Clock;
  private readonly governor: Governor;
  private readonly outlet: Outlet;
  private readonly previews: boolean;
  private readonly tag: number;
  private references?: References;
  private inspector?: Inspector;
  private calls = 0;
  private inspections = 0;
  private earnedNs = 0;
  private spentNs = 0;
  /** Infinity once a key was long. */
  private shortComparisons = 0;
  private chosen = false;
  private comparing!: Allowance;
  private inspecting!: Allowance;
  private previewing?: Allowance;

  constructor(
    private readonly probe: number,
    private readonly info: FunctionInfo,
    { host, clock, governor, options }: Thread,
  ) {
    [this.host, this.clock, this.governor, this.outlet] = [host, clock, governor, host.outlet];
    this.previews = options.previews;
    this.tag = probe << PROBE_SHIFT;
  }

  /** A survey divides its allowances among all functions. */
  setAllowances(chosen: boolean): void {
    this.chosen = chosen;
    // With numbers of its own, a chosen function stays exact whatever passes through the others.
    this.references ??= chosen ? new References() : sharedReferences;
    this.comparing = chosen ? new Allowance(60 * MS, 0.02) : new Allowance(0.5 * MS, 0.03);
    this.inspecting = chosen ? new Allowance(15 * MS, 0.01) : new Allowance(0.1 * MS, 0.005);
    this.previewing = chosen && this.previews ? new Allowance(100 * MS, 0.03) : undefined;
  }

  /** `structural` is the structural key, if that is the kind in use; it took `structuralNs`. */
  fingerprint(key: unknown[], structural: string | undefined, structuralNs: number): void {
    identity.reset().references = this.references!;
    if (typeof key[0] === 'number') identity.word(key[0]);
    else identity.add(key[0]);
    identity.hasObjects = false;
    for (let index = 1; index < key.length; index++) identity.add(key[index]);
    this.hasContent = false;
    if (!identity.hasObjects) return;
    const granted = this.shortComparisons < Math.min(this.earnedNs / NS_PER_COMPARISON, EARLY_COMPARISONS);
    if (structural !== undefined || granted || this.mayLook(this.comparing)) {
      this.compareByContent(key, structural, structuralNs);
    }
  }

  /** Gives a ticket if this call is to be inspected. */
  inspect(key: unknown[], byContent: boolean): Ticket | undefined {
    if (!this.mayLook(this.inspecting)) return undefined;
    this.inspections++;
    const print = byContent && this.hasContent ? content : identity;
    return this.within(this.inspecting, (inspector) => inspector.begin(print.toNumber(), key.slice(1)));
  }

  check(work: (inspector: Inspector) => void): void {
    this.within(this.inspecting, work);
  }

  /** Sends a preview of the key's values, if the allowance has room. */
  previewKey(key: unknown[]): boolean {
    if (!this.previewing?.available) return false;
    this.previewValues(key.slice(1));
    return true;
  }

  previewValues(values: unknown[]): void {
    if (!this.previewing) return;
    this.within(this.previewing, () => {
      this.outlet.send({ kind: 'preview', probe: this.probe, text: preview(values, this.host.isProxy) });
    });
  }

  enter(flags: number, caller: number): void {
    const plain = identity.hasObjects ? 0 : Flag.Plain;
    this.outlet.write(this.tag | Event.Enter | flags | plain, identity.high, identity.low, caller);
  }

  /** Writes an Exit, a Suspend or a Settle. `now` is the real time, and `end` the program's. */
  end(event: number, call: Call, now: number, end: number): void {
    this.outlet.writeTime(this.tag | event, end - call.startedAt, now / MS, call.id);
  }

  write(event: number, value: number): void {
    this.outlet.write(this.tag | event, value, 0, 0);
  }

  /** That many calls have taken this long, not counting the function's calls to itself twice. */
  earn(nanoseconds: number, calls: number): void {
    this.calls += calls;
    if (nanoseconds <= 0) return;
    this.earnedNs += nanoseconds;
    const counted = this.chosen ? nanoseconds : nanoseconds / this.governor.pressure;
    this.comparing.earn(counted);
    this.inspecting.earn(counted);
    this.previewing?.earn(counted);
  }

  flush(): void {
    this.inspector?.sendSample();
  }

  private mayLook(allowance: Allowance): boolean {
    const { inspections, earnedNs } = this;
    const pressure = this.chosen ? 1 : this.governor.pressure;
    if (pressure === 1 && (allowance.available || inspections < ALWAYS_INSPECTED)) return true;
    if (inspections < Math.min(earnedNs / NS_PER_SURE_LOOK, SURE_LOOKS)) return true;
    if ((this.spentNs + LOOK_NS) * pressure > earnedNs / 4) return false;
    return allowance.available || inspections < Math.min(earnedNs / MS, EARLY_INSPECTIONS);
  }

  /** A survey gives up on a key that would take longer to build than the function does to run. */
  private comparedValues(): number {
    if (this.chosen) return MAX_COMPARED_VALUES;
    if (this.earnedNs === 0) return FIRST_COMPARED_VALUES;
    return Math.min(50 + this.earnedNs / this.calls / NS_PER_VALUE, MAX_COMPARED_VALUES);
  }

  private compareByContent(key: unknown[], structural: string | undefined, structuralNs: number): void {
    this.within(this.comparing, ({ sampler }) => {
      const began = this.clock.real();
      const text = structural ?? boundedStructuralKey(key, this.comparedValues(), this.host.isProxy);
      this.shortComparisons += text !== undefined && text.length <= SHORT_KEY ? 1 : Infinity;
      if (text === undefined) return;
      const nanoseconds = structural === undefined ? this.clock.real() - began : structuralNs;
      content.reset().characters(text);
      this.hasContent = true;
      sampler.noteStructuralKey(text);
      this.outlet.write(this.tag | Event.Content, content.high, content.low, Math.min(nanoseconds, 2e9));
    });
  }

  private within<T>(allowance: Allowance, work: (inspector: Inspector) => T): T | undefined {
    const began = this.clock.real();
    try {
      return work(
        (this.inspector ??= new Inspector(this.probe, this.info.name, this.info.labels, this.host, this.previews)),
      );
    } catch {
      // The stack may be nearly full, and a closer look is never worth an error in the program.
      return undefined;
    } finally {
      const spent = this.clock.real() - began;
      this.spentNs += spent;
      allowance.spend(spent);
      this.clock.discount(spent);
    }
  }
}
