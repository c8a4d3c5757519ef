import { appendFileSync, readFileSync, statSync } from 'node:fs';
import type { JournalEntry } from '../../protocol/journal';
import type { Plan } from '../../protocol/plan';
import { attempt } from './log';

// Taken before the program can replace them with mocks.
const fs = { appendFileSync, readFileSync, statSync };
const { parse, stringify } = JSON;

/** The run's plan, and the journal that goes with it. If the editor has gone, the program runs on without them. */
export class PlanFile {
  private version = '';
  private plan?: Plan;

  constructor(readonly file: string) {}

  /** The newest plan. `undefined` if the run had ended before this thread first looked. */
  read(): Plan | undefined {
    if (this.plan && !this.plan.live) return this.plan;
    attempt('reading the plan', () => {
      const { ino, mtimeMs, size } = fs.statSync(this.file);
      const version = `${ino} ${mtimeMs} ${size}`;
      if (version !== this.version) this.plan = parse(fs.readFileSync(this.file, 'utf8'));
      this.version = version;
    });
    return this.plan;
  }

  /** Whether any process of the run has noted this. */
  hasNote(entry: JournalEntry): boolean {
    const journal = attempt('reading the journal', () => fs.readFileSync(this.plan!.journal));
    return journal?.includes(`${stringify(entry)}\n`) ?? false;
  }

  note(entry: JournalEntry): void {
    const { plan } = this;
    if (plan) attempt('writing the journal', () => fs.appendFileSync(plan.journal, `${stringify(entry)}\n`));
  }
}
