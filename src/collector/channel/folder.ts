import { randomBytes } from 'node:crypto';
import { lstatSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Plan } from '../../protocol/plan';
import { pruneRewrites, rewriteFolder } from '../rewrite-folder';

/** A socket's path may have about 100 bytes, and ours adds up to 35 to its parent's. */
const MAX_PARENT_BYTES = 65;
/** Another container may share the folder and not the process ids, so a recent folder is left alone. */
const ABANDONED_AFTER_MS = 24 * 3600 * 1000;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Removes what this user's runs left when both of their sides were killed. */
function sweep(parent: string): void {
  for (const name of readdirSync(parent)) {
    const pid = /^memoscope-run-(\d+)-\w{6}$/.exec(name)?.[1];
    if (!pid || isAlive(Number(pid))) continue;
    const stats = lstatSync(join(parent, name), { throwIfNoEntry: false });
    if (!stats?.isDirectory() || stats.uid !== (process.getuid?.() ?? stats.uid)) continue;
    if (Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) rmSync(join(parent, name), { recursive: true, force: true });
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
    this.path = mkdtempSync(join(this.parent, `memoscope-run-${process.pid}-`));
    this.planFile = join(this.path, 'plan.json');
    this.journal = join(this.path, 'journal');
    this.socket = isWindows ? `\\\\.\\pipe\\memoscope-${randomBytes(16).toString('hex')}` : join(this.path, 's');
  }

  /** A process that starts meanwhile reads the old plan or the new one, never a part. */
  writePlan(plan: Omit<Plan, 'socket' | 'token' | 'journal'>): void {
    const { socket, token, journal, planFile, rewrites } = this;
    writeFileSync(`${planFile}.new`, JSON.stringify({ rewrites, ...plan, socket, token, journal }), { mode: 0o600 });
    renameSync(`${planFile}.new`, planFile);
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
