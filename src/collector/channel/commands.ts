import type { Command, Purity } from '../../protocol/events';
import { sameCache, settingsOf, type Settings, type Target } from '../../protocol/settings';
import { functionId } from '../../protocol/function-name';

export interface TrialCounts {
  hits: number;
  misses: number;
  currsize: number;
}

/** Whether a probe keeps its cache, and at most resizes it. */
export function keepsCache(before: Settings | undefined, after: Settings | undefined): boolean {
  return before?.mode === after?.mode && sameCache(before ?? {}, after ?? {}, 'maxsize');
}

/** What a command does to a trial's figures, in the thread that carries it out. */
export function countsAfter(counts: TrialCounts, before: Settings | undefined, command: Command): TrialCounts {
  if (command.kind === 'purity') return counts;
  if (command.kind === 'clear' || !keepsCache(before, command.settings)) return { hits: 0, misses: 0, currsize: 0 };
  return { ...counts, currsize: Math.min(counts.currsize, command.settings?.maxsize ?? Infinity) };
}

/** Every command of a run, since each thread joins at one revision and obeys at its own pace. */
export class CommandLog {
  /** As of the latest revision, by `functionId`. */
  readonly purity: Record<string, Purity> = {};
  private readonly log: Command[] = [];
  private readonly initial: Map<string, Settings>;
  private current: Map<string, Settings>;

  constructor(targets: Target[]) {
    this.initial = this.current = new Map(targets.map((target) => [functionId(target), settingsOf(target)]));
  }

  get revision(): number {
    return this.log.length;
  }

  after(revision: number, upTo = this.revision): Command[] {
    return this.log.slice(Math.max(revision, 0), upTo);
  }

  settingsAt(id: string, revision: number): Settings | undefined {
    const last = this.after(0, revision).findLast((command) => command.id === id && command.kind === 'settings');
    return last?.kind === 'settings' ? last.settings : this.initial.get(id);
  }

  clear(id: string): void {
    this.log.push({ revision: this.revision + 1, id, kind: 'clear' });
  }

  setPurity(id: string, purity: Purity | undefined): void {
    if (purity) this.purity[id] = purity;
    else delete this.purity[id];
    this.log.push({ revision: this.revision + 1, id, kind: 'purity', purity });
  }

  /** Adds a command for each function whose settings differ. */
  retarget(targets: Target[]): void {
    const before = this.current;
    this.current = new Map(targets.map((target) => [functionId(target), settingsOf(target)]));
    for (const id of new Set([...before.keys(), ...this.current.keys()])) {
      const settings = this.current.get(id);
      if (JSON.stringify(settings) === JSON.stringify(before.get(id))) continue;
      this.log.push({ revision: this.revision + 1, id, kind: 'settings', settings });
    }
  }
}
