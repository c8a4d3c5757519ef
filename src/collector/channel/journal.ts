import { closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import type { CacheInfo } from '../../protocol/audit';
import { journalEntrySchema, type Circumstance, type JournalEntry } from '../../protocol/journal';
import { pathKey } from '../../protocol/paths';
import { decode } from './validate';

export type ObstacleEntry = Extract<JournalEntry, { kind: 'obstacle' }>;

/** What the loader hooks did with one source file, in any process. */
export interface FileHistory {
  loaded: boolean;
  /** Its text came from the overlay. */
  served: boolean;
  /** A compiler keeps its output by the file's time. */
  isCompiledByTime?: boolean;
  audited?: boolean;
  /** The functions that got a probe: all of them in a live run, and otherwise the chosen ones. */
  probed: Set<string>;
  probes: number;
  obstacles: Map<string, ObstacleEntry>;
}

/** Reads the file to which the processes of a run append. It starts empty. */
export class Journal {
  started = false;
  readonly circumstances = new Set<Circumstance>();
  /** Those of Bun and Deno that have joined the run. */
  readonly runtimes = new Set<string>();
  readonly files = new Map<string, FileHistory>();
  /** Indexes of `LoaderOptions.marks`. One in neither set lies in a file that was never seen loading. */
  readonly marked = new Set<number>();
  readonly unmarked = new Set<number>();
  /** The existing caches that the loader has found, until an audit takes them. */
  readonly caches: CacheInfo[] = [];
  /** The exit code of the outermost process, once that has ended by itself. */
  exit?: number;
  private outermostPid?: number;
  private offset = 0;
  private partialLine = '';
  private readonly decoder = new StringDecoder();
  private readonly buffer = Buffer.alloc(1 << 16);

  constructor(private readonly file: string) {
    writeFileSync(file, '', { mode: 0o600 });
  }

  get obstacles(): ObstacleEntry[] {
    return [...this.files.values()].flatMap((history) => [...history.obstacles.values()]);
  }

  historyOf(file: string): FileHistory {
    const key = pathKey(file, process.platform);
    if (!this.files.has(key))
      this.files.set(key, { loaded: false, served: false, probed: new Set(), probes: 0, obstacles: new Map() });
    return this.files.get(key)!;
  }

  /** Gives whether there was anything new. */
  catchUp(): boolean {
    const before = this.offset;
    let descriptor: number;
    try {
      descriptor = openSync(this.file, 'r');
    } catch {
      // Something has emptied the temporary folder. The connections live on.
      return false;
    }
    for (let length; (length = readSync(descriptor, this.buffer, { position: this.offset })) > 0;) {
      this.offset += length;
      const lines = (this.partialLine + this.decoder.write(this.buffer.subarray(0, length))).split('\n');
      this.partialLine = lines.pop()!;
      for (const line of lines) this.take(decode(journalEntrySchema, line));
    }
    closeSync(descriptor);
    return this.offset > before;
  }

  private takeProcess({ pid, exit }: Extract<JournalEntry, { kind: 'process' }>): void {
    if (exit === undefined) this.outermostPid ??= pid;
    if (pid !== this.outermostPid) return;
    this.exit = exit;
    if (exit !== undefined) this.outermostPid = undefined;
  }

  private take(entry: JournalEntry | undefined): void {
    if (entry?.kind === 'circumstance') return void this.circumstances.add(entry.circumstance);
    if (entry?.kind === 'process') return this.takeProcess(entry);
    this.started = true;
    if (entry?.kind === 'started' && entry.runtime) this.runtimes.add(entry.runtime);
    if (entry?.kind === 'loaded') for (const file of entry.files) this.historyOf(file).loaded = true;
    if (entry?.kind === 'audited') {
      for (const file of entry.files) this.historyOf(file).audited = true;
      this.caches.push(...entry.caches);
    }
    if (entry?.kind === 'served') this.historyOf(entry.file).served = true;
    if (entry?.kind === 'compiled-by-time') this.historyOf(entry.file).isCompiledByTime = true;
    if (entry?.kind === 'marked' || entry?.kind === 'unmarked')
      for (const mark of entry.marks) this[entry.kind].add(mark);
    if (entry?.kind === 'obstacle') this.historyOf(entry.file).obstacles.set(`${entry.obstacle} ${entry.name}`, entry);
    if (entry?.kind !== 'instrumented') return;
    const history = this.historyOf(entry.file);
    history.probes = Math.max(history.probes, entry.count);
    for (const name of entry.names) history.probed.add(name);
  }
}
