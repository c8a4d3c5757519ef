// One timed run of a command, which may turn out to be a server.
import { CommandError } from '../command-error';
import { timeCommand, type Launch, type TimedRun } from '../timed-run';
import type { Output } from './output';
import { IDLE_WINDOW_MS, idleClock, isAlive, listeners, usageOf, type Usage, type UsageLog } from './usage';
import type { WrittenFiles } from './workspace-files';

export interface Sample extends TimedRun {
  usage?: Usage;
  files?: WrittenFiles;
  /** With a load, all else is the load's. */
  server?: Record<'stdout' | 'stderr', Output>;
}

/** How long a command may sit idle, with and without a port, before it is taken never to end. */
const SERVER_IDLE_MS = 5000;
const ENDLESS_IDLE_MS = 60_000;

/** Runs a command to its end. With `mayBeEndless`, one that only waits is stopped, and the user is asked for a load. */
export async function timeProgram(launch: Launch, log: UsageLog, mayBeEndless: boolean): Promise<Sample> {
  const endless = new AbortController();
  const idleMs = idleClock();
  const look = (): void => {
    const now = log.snapshot();
    const isServer = listeners(now).length > 0;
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
