import { appendFileSync, readFileSync, statSync } from 'node:fs';
import type { JournalEntry } from '../../protocol/journal';
import type { Plan } from '../../protocol/plan';

// Taken before the program can replace them with mocks.
const fs = { appendFileSync, readFileSync, statSync };
const { parse, stringify } = JSON;

/** The run's plan, and the journal that goes with it. */
export class PlanFile {
  private version = '';
  private plan?: Plan;

  constructor(private readonly file: string) {}

  /** The newest plan. `undefined` if the run had ended before this thread first looked. */
  read(): Plan | undefined {
    if (this.plan && !this.plan.live) return this.plan;
    try {
      const { ino, mtimeMs, size } = fs.statSync(this.file);
      const version = `${ino} ${mtimeMs} ${size}`;
      if (version !== this.version) this.plan = parse(fs.readFileSync(this.file, 'utf8'));
      this.version = version;
    } catch {
      // The editor has gone, and the program runs on.
    }
    return this.plan;
  }

  note(entry: JournalEntry): void {
    try {
      if (this.plan && !this.plan.unrecorded) fs.appendFileSync(this.plan.journal, `${stringify(entry)}\n`);
    } catch {
      // As above.
    }
  }
}
