// Commands that do not end: telling one from a slow program, and timing a load against it.
import { setTimeout as delay } from 'node:timers/promises';
import { CommandError, describeFailure } from '../command-error';
import { timeCommand, type Launch, type TimedRun } from '../timed-run';
import type { Output } from './output';
import { isAlive, isFresh, usageOf, type Usage, type UsageLog, type UsageSnapshot } from './usage';
import type { WrittenFiles } from './workspace-files';

export interface Sample extends TimedRun {
  usage?: Usage;
  files?: WrittenFiles;
  /** With a load, all else is the load's. */
  server?: Record<'stdout' | 'stderr', Output>;
}

const POLL_MS = 20;
const IDLE_WINDOW_MS = 1000;
const IDLE_PROCESSOR_SHARE = 0.03;
/** How long a command may sit idle, with and without a port, before it is taken never to end. */
const SERVER_IDLE_MS = 5000;
const ENDLESS_IDLE_MS = 60_000;
/** A server that is not Node's, or listens on a pipe, is taken to be ready once it has been idle this long. */
const UNSEEN_SERVER_IDLE_MS = 4000;
const MAX_START_MS = 120_000;
/** A process that waits synchronously for the server never answers. */
const MAX_FLUSH_MS = 2000;

function hasPort(snapshot: UsageSnapshot): boolean {
  return [...snapshot.values()].some(({ pid, listensOn }) => listensOn === 'port' && isAlive(pid));
}

/** Gives a function that tells how long the processes have done next to nothing. */
function idleClock(): (now: UsageSnapshot) => number {
  let window = { at: performance.now(), snapshot: new Map() as UsageSnapshot };
  let idleMs = 0;
  return (now) => {
    const ms = performance.now() - window.at;
    if (ms < IDLE_WINDOW_MS) return idleMs;
    const usedMs = usageOf(now, window.snapshot)?.processorMs ?? 0;
    idleMs = isFresh(now, window.snapshot) && usedMs < IDLE_PROCESSOR_SHARE * ms ? idleMs + ms : 0;
    window = { at: performance.now(), snapshot: now };
    return idleMs;
  };
}

/** Runs a command to its end. With `mayBeEndless`, one that only waits is stopped, and the user is asked for a load. */
export async function timeProgram(launch: Launch, log: UsageLog, mayBeEndless: boolean): Promise<Sample> {
  const endless = new AbortController();
  const idleMs = idleClock();
  const look = (): void => {
    const now = log.snapshot();
    const isServer = hasPort(now);
    // The time of a process that is not Node's is not seen.
    if (idleMs(now) < (isServer ? SERVER_IDLE_MS : ENDLESS_IDLE_MS) || ![...now.keys()].some(isAlive)) return;
    const cause = isServer ? 'listens on a port and does not end' : 'has done nothing for a minute and does not end';
    endless.abort(new CommandError('server', `The command ${cause}, so there is nothing to time.`));
  };
  const watch = mayBeEndless ? setInterval(look, IDLE_WINDOW_MS / 4) : undefined;
  try {
    const run = await timeCommand({ ...launch, stop: endless.signal });
    endless.signal.throwIfAborted();
    return { ...run, usage: usageOf(log.snapshot()) };
  } finally {
    clearInterval(watch);
  }
}

/** Starts the server, times `load` once it listens, and stops it. */
export async function timeLoad(launch: Launch, load: Launch, log: UsageLog): Promise<Sample> {
  const stopper = new AbortController();
  const server = timeCommand({ ...launch, stop: stopper.signal });
  let hasEnded = false;
  const ended = server.catch(() => {}).then(() => (hasEnded = true));
  const until = async (isDone: (now: UsageSnapshot) => boolean, limitMs: number): Promise<boolean> => {
    for (const end = performance.now() + limitMs; !hasEnded && performance.now() < end; await delay(POLL_MS)) {
      if (isDone(log.snapshot())) return true;
    }
    return false;
  };
  try {
    const idleMs = idleClock();
    if (!(await until((now) => hasPort(now) || idleMs(now) >= UNSEEN_SERVER_IDLE_MS, MAX_START_MS))) {
      if (!hasEnded) throw new CommandError('load', `The server did not listen within ${MAX_START_MS / 1000} s.`);
      throw new CommandError('load', describeFailure('Before it listened, the server', await server));
    }
    const before = log.snapshot();
    const run = await timeCommand(load);
    log.announceLoadEnd();
    await until((now) => [...now.values()].every(({ pid, isDone }) => isDone || !isAlive(pid)), MAX_FLUSH_MS);
    const usage = usageOf(log.snapshot(), before);
    const diedEarly = hasEnded;
    stopper.abort();
    const { stdout, stderr, code, signal } = await server;
    const ending = diedEarly && run.code === 0 ? { code, signal } : {};
    return { ...run, ...ending, usage, server: { stdout, stderr } };
  } finally {
    stopper.abort();
    await ended;
  }
}
