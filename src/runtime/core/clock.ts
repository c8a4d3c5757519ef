import type { Host, Usage } from './host';

/** Above this, a measurement of the probe's own work has met a garbage collection or lost the processor. */
const OUTLIER_NS = 2000;
const SMOOTHING = 1 / 16;
/** A coarse clock ticks in few of the measurements, and only their plain mean is right. */
const COARSE_SMOOTHING = 1 / 4096;
/** A thread that loses the processor does so for longer than this, so a shorter gap needs no look at the usage. */
const LONG_GAP_NS = 300_000;
/** Keeps the short delays between two long gaps from being charged to the second. */
const USAGE_EVERY_NS = 5e6;
/** A smaller part of a gap is within the error of the readings. */
const NOTABLE_SHARE = 0.05;
/** No tick of processor time, and hardly any busy machine, keeps a thread from running for so long. */
const SURE_WAIT_NS = 1e8;

/**
 * The program's time: real time less what the probes have used, and less the time in which other processes had
 * the processor. So neither a probed callee nor a busy machine makes a call seem slower.
 */
export class Clock {
  /** What the probes have taken so far. */
  probeNs = 0;
  /** The part of the program's time in which the thread slept or waited for I/O. */
  waitedNs = 0;
  /** The processor time that rewriting files has taken. */
  rewritingNs = 0;
  /** The latest reading of the real time. */
  latest: number;
  /** A probe is doing work of its own, which may pass the same gateways as the program. */
  isInProbe = false;
  /** 0 for a clock that is fine enough to time a probe. */
  readonly tickNs: number;
  onUsage?: (usage: Usage) => void;
  /** Queueing for the processor, and rewriting files. */
  private lostNs = 0;
  /** What a probe's entry and its exit cost besides their one reading of the clock, and that reading. */
  private entryNs = 0;
  private exitNs = 0;
  private readingNs = 0;
  private usage?: Usage;
  private usageAt: number;
  private readonly startedAt: number;

  constructor(private readonly host: Pick<Host, 'now' | 'usage' | 'hasSlept' | 'ticks'>) {
    this.tickNs = host.ticks?.tickNs ?? 0;
    this.entryNs = this.exitNs = this.readingNs = host.ticks?.readingNs ?? 0;
    this.usage = host.usage?.();
    this.startedAt = this.usageAt = this.latest = host.now();
  }

  real(): number {
    const now = this.host.now();
    const gap = now - this.latest;
    this.latest = now;
    if (gap > LONG_GAP_NS || now - this.usageAt > USAGE_EVERY_NS) this.accountFor(gap);
    return this.latest;
  }

  /** The program's time at the latest real one. */
  at(real: number): number {
    return real - this.probeNs - this.lostNs;
  }

  now(): number {
    return this.at(this.real());
  }

  /** The program's time from the first probe to the latest reading. */
  get elapsedNs(): number {
    return this.at(this.latest) - this.startedAt;
  }

  /** Ends a probe's entry, and gives the time at which the body starts. `enteredAt` is NaN unless it was read. */
  startBody(enteredAt: number): number {
    if (Number.isNaN(enteredAt)) {
      this.probeNs += this.entryNs + this.readingNs;
      return this.now() + this.readingNs;
    }
    const first = this.now();
    if (this.tickNs === 0) this.readingNs = follow(this.readingNs, this.now() - first);
    this.entryNs = this.follow(this.entryNs, first - enteredAt - this.readingNs);
    // The last reading comes last, since whatever follows it counts as the body's time.
    const startedAt = enteredAt - this.readingNs;
    const spentNs = this.now() - startedAt + this.readingNs;
    this.probeNs += spentNs;
    return startedAt;
  }

  /** Ends a probe's entry for a call that is not timed. */
  startUntimedBody(): number {
    this.probeNs += this.entryNs;
    return NaN;
  }

  /** Ends a probe's exit. `leftAt` is the program's time at its start, or NaN if its cost is not measured. */
  endExit(leftAt: number): void {
    if (Number.isNaN(leftAt)) {
      this.probeNs += this.exitNs;
      return;
    }
    const spent = this.now() - leftAt;
    this.exitNs = this.follow(this.exitNs, spent - this.readingNs);
    this.probeNs += spent;
  }

  /** Takes out work that is not part of every call. */
  discount(nanoseconds: number): void {
    this.probeNs += nanoseconds;
  }

  /** Does work that is not part of every call, and charges it to an account. Gives `undefined` if it throws. */
  offTheClock<T>(account: { addProbeTime(nanoseconds: number, tickNs: number): void }, work: () => T): T | undefined {
    const began = this.now();
    this.isInProbe = true;
    try {
      return work();
    } catch {
      // The stack may be nearly full, and a closer look is never worth an error in the program.
      return undefined;
    } finally {
      this.isInProbe = false;
      const spent = this.now() - began;
      account.addProbeTime(spent, this.tickNs);
      this.probeNs += spent + this.readingNs;
    }
  }

  /** A function that loads a module would otherwise seem as slow as the parser. */
  whileRewriting<T>(rewrite: () => T): T {
    const began = this.now();
    const { waitedNs } = this;
    try {
      return rewrite();
    } finally {
      const spent = this.now() - began;
      this.lostNs += spent;
      this.rewritingNs += spent - (this.waitedNs - waitedNs);
      this.waitedNs = waitedNs;
    }
  }

  private follow(estimate: number, measured: number): number {
    if (this.tickNs === 0) return follow(estimate, measured);
    return measured > this.tickNs ? estimate : Math.max(estimate + (measured - estimate) * COARSE_SMOOTHING, 0);
  }

  /** Splits a gap between two readings into running, queueing for the processor, and waiting. */
  private accountFor(gap: number): void {
    const { usage: before, latest: now } = this;
    const since = this.usageAt;
    this.usageAt = now;
    if (!before) return;
    const { isInProbe } = this;
    this.isInProbe = true;
    const usage = (this.usage = this.host.usage!());
    this.isInProbe = isInProbe;
    this.onUsage?.(usage);
    this.usageAt = this.latest = this.host.now();
    const queued = usage.queuedNs - before.queuedNs;
    // Asking for the usage is a moment at which the system likes to take the processor away.
    const askingNs = this.latest - now;
    const queuedAsking = askingNs > LONG_GAP_NS ? Math.min(queued, askingNs) : 0;
    this.lostNs += queuedAsking;
    this.probeNs += askingNs - queuedAsking;
    if (gap <= LONG_GAP_NS) return;
    const lost = Math.max(Math.min(queued - queuedAsking, gap), 0);
    const notRunning = this.latest - since - queued - (usage.processorNs - before.processorNs);
    this.lostNs += lost;
    if (notRunning > NOTABLE_SHARE * gap) this.accountForIdling(Math.min(notRunning, gap - lost), gap);
  }

  /** It is waiting only where that is known. A virtual machine's host takes time too, and Windows counts in ticks. */
  private accountForIdling(idleNs: number, gap: number): void {
    const { isInProbe } = this;
    this.isInProbe = true;
    const hasSlept = this.host.hasSlept?.();
    this.isInProbe = isInProbe;
    if (hasSlept === false) this.lostNs += idleNs;
    else if (hasSlept || (idleNs > SURE_WAIT_NS && gap - idleNs < NOTABLE_SHARE * gap)) this.waitedNs += idleNs;
  }
}

/** Falls fast and rises slowly, since noise only ever adds time. */
function follow(estimate: number, measured: number): number {
  if (measured > OUTLIER_NS || measured < 0) return estimate;
  if (estimate === 0) return measured;
  return estimate + (Math.min(measured, estimate * 2) - estimate) * (measured < estimate / 2 ? 0.5 : SMOOTHING);
}
