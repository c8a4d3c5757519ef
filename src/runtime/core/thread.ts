import type { FunctionInfo, Purity, ThreadCommand, Verification } from '../../protocol/events';
import { functionId } from '../../protocol/function-name';
import type { Settings } from '../../protocol/settings';
import { Audit } from '../audit/audit';
import { Clock } from './clock';
import type { EventSink, Host, Usage } from './host';
import { Witness } from './inspect/witness';
import { Probe } from './probe';
import { Promises } from './promises';
import { SleepingProbe } from './sleeping-probe';
import type { ThreadParts } from './thread-parts';
import { UnhookedPromises } from './unhooked-promises';

const BUSY_EVERY_NS = 1e8;

/** The probes of one thread, and what they share. */
export class Thread implements ThreadParts {
  readonly sink: EventSink;
  readonly clock: Clock;
  readonly promises: Promises;
  readonly audit: Audit;
  running = -1;
  recordedCalls = 0;
  costlyNs = 0;
  readonly witness: Witness = new Witness(this);
  private readonly probes = new Map<string, Probe>();
  private readonly settings: Map<string, Settings | undefined>;
  private readonly purity: Map<string, Purity | undefined>;
  private readonly verifications: Map<string, Verification>;
  private reportedBusyNs = 0;

  constructor(
    readonly host: Host,
    readonly options: ThreadParts['options'],
  ) {
    this.sink = host.sink;
    this.clock = new Clock(host);
    this.clock.onUsage = (usage) => this.reportBusy(usage, BUSY_EVERY_NS);
    this.promises = host.seesPromises === false ? new UnhookedPromises(host) : new Promises(host);
    this.audit = new Audit(this);
    this.settings = new Map(options.targets.map((target) => [functionId(target), target]));
    this.purity = new Map(Object.entries(options.purity ?? {}));
    this.verifications = new Map(Object.entries(options.verify ?? {}));
  }

  get chosenCount(): number {
    let count = 0;
    this.settings.forEach((settings) => settings && count++);
    return count;
  }

  /** A module that is loaded twice gets the same probe again. */
  probe(info: FunctionInfo): Probe {
    const id = functionId(info);
    let probe = this.probes.get(id);
    if (!probe) {
      const began = this.clock.now();
      this.sink.send({ kind: 'function', probe: this.probes.size, info });
      const settings = this.settings.get(id);
      probe =
        settings || this.options.suggest
          ? new Probe(this.probes.size, info, this, settings)
          : new SleepingProbe(this.probes.size, info, this);
      probe.purity = this.purity.get(id);
      this.probes.set(id, probe);
      this.clock.discount(this.clock.now() - began);
    }
    return probe;
  }

  takeVerification(info: FunctionInfo): Verification | undefined {
    const verification = this.verifications.get(functionId(info));
    this.verifications.delete(functionId(info));
    return verification;
  }

  carryOut(command: ThreadCommand): void {
    if (command.kind === 'end') return this.dropChoices();
    const { id } = command;
    const probe = this.probes.get(id);
    if (command.kind === 'settings') probe?.wake();
    this.sink.send({ kind: 'applied', revision: command.revision });
    if (command.kind === 'clear') {
      probe?.clear();
    } else if (command.kind === 'purity') {
      this.purity.set(id, command.purity);
      if (probe) probe.purity = command.purity;
    } else {
      if (!probe) this.verifications.delete(id);
      this.settings.set(id, command.settings);
      probe?.configure(command.settings);
    }
  }

  /** Writes what probes have held back, before the thread may end. */
  flush(): void {
    for (const probe of this.probes.values()) probe.flush();
    this.audit.flush();
    if (this.host.usage) this.reportBusy(this.host.usage(), 0);
  }

  private dropChoices(): void {
    for (const [id, settings] of this.settings) if (settings) this.probes.get(id)?.configure(undefined);
    this.settings.clear();
  }

  /** The processor's time leaves out pauses and blocking waits. Where it is the whole process's, it may be too much. */
  private reportBusy({ processorNs, activeNs, queuedNs }: Usage, leastChangeNs: number): void {
    const busyNs = Math.min(activeNs - queuedNs, processorNs) - this.clock.probeNs - this.clock.rewritingNs;
    if (busyNs - this.reportedBusyNs <= leastChangeNs) return;
    this.reportedBusyNs = busyNs;
    this.sink.send({ kind: 'busy', ms: busyNs / 1e6 });
  }
}
