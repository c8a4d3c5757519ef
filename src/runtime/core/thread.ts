import type { Command, FunctionInfo } from '../../protocol/events';
import type { Plan } from '../../protocol/plan';
import type { Settings } from '../../protocol/settings';
import { functionId } from '../../protocol/function-name';
import { Clock } from './clock';
import { Governor } from './governor';
import type { Host, Outlet } from './host';
import { Probe } from './probe';
import { Promises } from './promises';

/** The probes of one thread, and what they share. */
export class Thread {
  readonly outlet: Outlet;
  readonly clock: Clock;
  readonly governor: Governor;
  readonly promises: Promises;
  /** The number of the probe whose function is running, or -1. */
  running = -1;
  private readonly probes = new Map<string, Probe>();
  private readonly settings: Map<string, Settings | undefined>;

  constructor(
    readonly host: Host,
    readonly options: Pick<Plan, 'targets' | 'suggest' | 'previews'>,
  ) {
    this.outlet = host.outlet;
    this.clock = new Clock(host.now);
    this.governor = new Governor(this.clock);
    this.promises = new Promises(host);
    this.settings = new Map(options.targets.map((target) => [functionId(target), target]));
  }

  /** A module that is loaded twice gets the same probe again. */
  probe(info: FunctionInfo): Probe {
    const id = functionId(info);
    let probe = this.probes.get(id);
    if (!probe) {
      probe = new Probe(this.probes.size, info, this);
      this.outlet.send({ kind: 'function', probe: probe.number, info });
      probe.configure(this.settings.get(id));
      this.probes.set(id, probe);
    }
    return probe;
  }

  carryOut(command: Command): void {
    const probe = this.probes.get(command.id);
    this.outlet.send({ kind: 'applied', revision: command.revision });
    if (command.kind === 'clear') return probe?.clear();
    this.settings.set(command.id, command.settings);
    probe?.configure(command.settings);
  }

  /** Writes what probes have held back, before the thread may end. */
  flush(): void {
    for (const probe of this.probes.values()) {
      probe.wake();
      probe.recorder.flush();
    }
  }
}
