// The answers of earlier runs, with a digest of all that they saw on the disk. One change discards them all.
import { readFileSync, utimesSync } from 'node:fs';
import { replaceEntry } from '../source/cache-entries';
import { contentHash } from '../source/content-hash';
import { openDisk, type Disk } from './modules/disk';

type Look = (...values: unknown[]) => unknown;

interface KeptFile {
  version: string;
  /** By the JSON of the look's name and arguments. */
  sights: [look: string, digest: string][];
  answers: [question: string, answer: unknown][];
}

function digestOf(sight: unknown): string {
  return contentHash(typeof sight === 'string' ? sight : JSON.stringify([sight]));
}

function seesTheSame(sights: KeptFile['sights']): boolean {
  const disk = openDisk();
  return sights.every(([look, digest]) => {
    const [name, ...values] = JSON.parse(look) as [keyof Disk, ...unknown[]];
    return digestOf((disk[name] as Look)(...values)) === digest;
  });
}

export class KeptAnswers {
  private sights = new Map<string, string>();
  private answers = new Map<string, unknown>();
  /** A file has changed, or could not be read, since the first question. */
  private isUnsteady = false;
  private isSaving = true;

  /** `version` changes with the checker. */
  constructor(
    private readonly file: string,
    private readonly version: string,
  ) {
    try {
      const entry = JSON.parse(readFileSync(file, 'utf8')) as KeptFile;
      if (entry.version !== version || !seesTheSame(entry.sights)) return;
      [this.sights, this.answers] = [new Map(entry.sights), new Map(entry.answers)];
      // Pruning removes the entries that were used longest ago.
      utimesSync(file, new Date(), new Date());
    } catch {
      // A missing or damaged entry holds no answers, and nor does one whose files are gone.
    }
  }

  /** The disk on which `ask` must work. */
  openDisk(): Disk {
    const looks = Object.entries(openDisk()).map(([name, look]) => [name, this.watch(name, look)]);
    return Object.fromEntries(looks);
  }

  get all(): Map<string, unknown> {
    return this.isUnsteady ? new Map() : this.answers;
  }

  obtain<T>(name: string, ask: () => T): T {
    if (!this.isUnsteady && this.answers.has(name)) return this.answers.get(name) as T;
    const answer = ask();
    this.answers.set(name, answer);
    if (this.isSaving && !this.isUnsteady) this.save();
    return answer;
  }

  /** A search was cut short. Later answers may rest on it too, and the next run may have more time. */
  stopSaving(): void {
    this.isSaving = false;
  }

  private watch(name: string, look: Look): Look {
    return (...values) => {
      try {
        const sight = look(...values);
        const [call, digest] = [JSON.stringify([name, ...values]), digestOf(sight)];
        this.isUnsteady ||= (this.sights.get(call) ?? digest) !== digest;
        this.sights.set(call, digest);
        return sight;
      } catch (error) {
        this.isUnsteady = true;
        throw error;
      }
    };
  }

  private save(): void {
    const entry: KeptFile = { version: this.version, sights: [...this.sights], answers: [...this.answers] };
    try {
      replaceEntry(this.file, Buffer.from(JSON.stringify(entry)));
    } catch {
      // On a full disk the next run asks again.
    }
  }
}
