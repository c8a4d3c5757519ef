import { randomBytes } from 'node:crypto';
import { existsSync, lstatSync, mkdtempSync, readdirSync, readlinkSync, rmSync, writeFileSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Plan } from '../../protocol/plan';
import { entryName } from '../../source/cache-entries';
import { replaceFile } from '../../source/replace-file';
import { pruneRewrites, rewriteFolder } from '../rewrite-folder';

/** A socket's path may have about 100 bytes, and ours adds up to 36 to its parent's. */
const MAX_PARENT_BYTES = 65;
/** Another container may share the folder and not the process ids, so its recent folders are left alone. */
const ABANDONED_AFTER_MS = 24 * 3600 * 1000;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Among the machines and containers that may share a folder, those in which a process id means the same. */
function processSpace(): string {
  const namespace = '/proc/self/ns/pid';
  return entryName(`${hostname()} ${existsSync(namespace) ? readlinkSync(namespace) : ''}`).slice(0, 4);
}

/** Removes what this user's runs left when they were killed, and the reports that nobody asked for. */
function sweep(parent: string): void {
  const ownSpace = processSpace();
  for (const name of readdirSync(parent)) {
    const [isOurs, pid, space] = /^memoscope-(?:report|run-(\d+)(?:-(\w{4}))?)-\w{6}$/.exec(name) ?? [];
    if (!isOurs || (pid && isAlive(Number(pid)))) continue;
    const stats = lstatSync(join(parent, name), { throwIfNoEntry: false });
    if (!stats?.isDirectory() || stats.uid !== (process.getuid?.() ?? stats.uid)) continue;
    const isAbandoned = space === ownSpace || Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS;
    if (isAbandoned) rmSync(join(parent, name), { recursive: true, force: true });
  }
}

/** The system's own message for a full disk names no path. */
function writingIn<T>(folder: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    if (!['ENOSPC', 'EDQUOT'].includes((error as NodeJS.ErrnoException).code!)) throw error;
    throw new Error(`The disk that holds ${folder} is full. Make room, or set TMPDIR or TEMP to another folder.`, {
      cause: error,
    });
  }
}

/** A folder that only this user can enter. It holds a run's plan, journal and socket. */
export class RunFolder {
  readonly planFile: string;
  readonly journal: string;
  readonly socket: string;
  readonly token = randomBytes(24).toString('hex');
  readonly path: string;
  private readonly parent: string;
  private readonly rewrites = rewriteFolder();

  constructor() {
    const isWindows = process.platform === 'win32';
    this.parent = isWindows || Buffer.byteLength(tmpdir()) <= MAX_PARENT_BYTES ? tmpdir() : '/tmp';
    this.path = writingIn(this.parent, () =>
      mkdtempSync(join(this.parent, `memoscope-run-${process.pid}-${processSpace()}-`)),
    );
    this.planFile = join(this.path, 'plan.json');
    this.journal = join(this.path, 'journal');
    this.socket = isWindows ? `\\\\.\\pipe\\memoscope-${randomBytes(16).toString('hex')}` : join(this.path, 's');
  }

  /** A process that starts meanwhile reads the old plan or the new one, never a part. */
  writePlan(plan: Omit<Plan, 'socket' | 'token' | 'journal'>): void {
    const { socket, token, journal, planFile, rewrites } = this;
    const text = JSON.stringify({ rewrites, ...plan, socket, token, journal });
    writingIn(this.parent, () => writeFileSync(`${planFile}.new`, text, { mode: 0o600 }));
    replaceFile(`${planFile}.new`, planFile);
  }

  remove(): void {
    rmSync(this.path, { recursive: true, force: true, maxRetries: 3 });
    try {
      if (this.rewrites) pruneRewrites(this.rewrites);
      sweep(this.parent);
    } catch {
      // Neither folder need be readable.
    }
  }
}
