import type { Prices } from '../../advice/costs';
import type { FunctionInfo } from '../../protocol/events';
import { functionId } from '../../protocol/function-name';
import { AuditProfile } from '../audit/profile';
import type { CommandLog } from '../channel/commands';
import { Journal } from '../channel/journal';
import { Pauses } from './pauses';
import { FunctionProfile } from './function-profile';

/** All that one start of the program has reported. */
export class RunProfile {
  readonly profiles = new Map<string, FunctionProfile>();
  readonly audit = new AuditProfile();
  readonly pauses = new Pauses();
  readonly journal: Journal;
  readonly losses = new Set<string>();
  /** Grows whenever there is news. */
  changes = 0;
  /** A process was still running when the run ended. */
  outlived = false;
  /** In milliseconds since 1970. */
  private startedAt?: number;
  durationMs = 0;
  private reportedBusyMs = 0;

  constructor(
    readonly commands: CommandLog,
    journalFile: string,
    private readonly previews: boolean,
    private readonly prices: () => Prices,
  ) {
    this.journal = new Journal(journalFile);
  }

  /** How long the threads with probes have worked. Where they cannot tell, how long the program has run. */
  get busyMs(): number {
    return this.reportedBusyMs || this.durationMs;
  }

  addBusyTime(ms: number): void {
    this.reportedBusyMs += Math.max(ms, 0);
  }

  profileOf(info: FunctionInfo): FunctionProfile {
    const id = functionId(info);
    if (!this.profiles.has(id)) this.profiles.set(id, new FunctionProfile(info, this.previews, this.prices));
    return this.profiles.get(id)!;
  }

  noteLoss(sentence: string): void {
    this.losses.add(sentence);
    this.changes++;
  }

  /** The program is running now. */
  advance(): void {
    const now = Date.now();
    this.startedAt ??= now;
    this.durationMs = Math.max(now - this.startedAt - this.pauses.totalMs(now), this.durationMs);
    this.closeTimelines();
  }

  closeTimelines(): void {
    for (const { timeline } of this.profiles.values()) timeline.close(this.durationMs);
  }
}
