import spawn from 'cross-spawn';
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import type { Readable, Writable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { adaptToRun } from './environment';
import { OutputDigest, type Output } from './timing/output';

/** How long a stopped program may clean up before it is killed. */
const STOP_GRACE_MS = 3000;
/** A daemon that the command leaves behind may hold its output open for ever. */
const OUTPUT_GRACE_MS = 1000;

/** The command could not be started at all. */
export class LaunchError extends Error {
  constructor(program: string, { code, message }: NodeJS.ErrnoException) {
    const known: Record<string, string> = { ENOENT: 'there is no such command', EACCES: 'it is not executable' };
    super(`Cannot run ${program}: ${known[code ?? ''] ?? message}.`);
  }
}

export interface Ending {
  code: number | null;
  signal: NodeJS.Signals | null;
}

export interface TimedRun extends Ending {
  ms: number;
  stdout: Output;
  stderr: Output;
}

export interface Launch {
  command: string[];
  cwd?: string;
  env: NodeJS.ProcessEnv;
  stdin?: Readable;
  /** Receives a copy of the output. */
  echo?: { stdout: Writable; stderr: Writable };
  signal?: AbortSignal;
  /** Stops the command as `signal` does, but its run is still given. */
  stop?: AbortSignal;
  /** The command is one line for the system's shell. */
  shell?: boolean;
}

function digest(stream: Readable, echo: Writable | undefined): () => Output {
  const output = new OutputDigest();
  const take = (chunk: Buffer): void => {
    output.add(chunk);
    echo?.write(chunk);
  };
  stream.on('data', take);
  return () => {
    stream.off('data', take).destroy();
    return output.finish();
  };
}

/**
 * A shell or npm does not pass a signal on, so it goes to all that the command has started. execa does this from
 * version 10 on, which does not load on Node 20.
 */
function stopTree({ pid, exitCode, signalCode }: ChildProcess, signal: NodeJS.Signals): void {
  if (pid === undefined) return;
  if (process.platform === 'win32') {
    // Windows soon gives the id of a process that has ended to another.
    if (exitCode === null && signalCode === null) spawn.sync('taskkill', ['/pid', String(pid), '/t', '/f']);
    return;
  }
  try {
    process.kill(-pid, signal);
  } catch {
    // They have all ended.
  }
}

/** Runs a command to its end. When `signal` aborts, it stops the command and rejects with the signal's reason. */
export async function timeCommand(launch: Launch): Promise<TimedRun> {
  const { cwd, stdin, echo, signal, shell } = launch;
  signal?.throwIfAborted();
  const { command, env } = shell ? launch : adaptToRun(launch);
  const began = performance.now();
  const child = spawn(command[0], command.slice(1), {
    ...{ cwd, env, shell },
    stdio: [stdin ? 'pipe' : 'ignore', 'pipe', 'pipe'],
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  // A program need not read its input.
  stdin?.pipe(child.stdin!.on('error', () => {}));
  const [stdout, stderr] = [digest(child.stdout!, echo?.stdout), digest(child.stderr!, echo?.stderr)];
  const closed = new Promise((resolve) => child.on('close', resolve));
  let killer: NodeJS.Timeout | undefined;
  const stop = (): void => {
    if (killer) return;
    stopTree(child, 'SIGTERM');
    killer = setTimeout(() => stopTree(child, 'SIGKILL'), STOP_GRACE_MS);
  };
  const stoppers = [signal, launch.stop];
  for (const stopper of stoppers) stopper?.addEventListener('abort', stop);
  if (launch.stop?.aborted) stop();
  try {
    const [code, endSignal] = await once(child, 'exit').catch((error) => {
      throw new LaunchError(launch.command[0], error);
    });
    const ms = performance.now() - began;
    await Promise.race([closed, delay(killer ? STOP_GRACE_MS : OUTPUT_GRACE_MS, undefined, { ref: false })]);
    if (killer) stopTree(child, 'SIGKILL');
    const run = { ms, code, signal: endSignal, stdout: stdout(), stderr: stderr() };
    signal?.throwIfAborted();
    return run;
  } finally {
    for (const stopper of stoppers) stopper?.removeEventListener('abort', stop);
    clearTimeout(killer);
    stdin?.unpipe();
  }
}
