// Starts a server, times a load against it, and stops it.
import { setTimeout as delay } from 'node:timers/promises';
import { CommandError, describeFailure } from '../command-error';
import { timeCommand, type Launch, type TimedRun } from '../timed-run';
import type { Sample } from './server';
import { idleClock, isAlive, isFresh, listeners, usageOf, type UsageLog, type UsageSnapshot } from './usage';

const POLL_MS = 20;
/** A server that is not Node's, or listens on a pipe, is taken to be ready once it has been idle this long. */
const UNSEEN_SERVER_IDLE_MS = 4000;
/** After a load that did not reach it, a server may be idle this long before it opens a further port. */
const FURTHER_PORT_IDLE_MS = 10_000;
const MAX_START_MS = 120_000;
/** For a process to start, to answer or to end. One that waits synchronously for the server never answers. */
const PATIENCE_MS = 2000;

function sumOf(entries: Iterable<Record<'ports' | 'connections', number>>, field: 'ports' | 'connections'): number {
  return [...entries].reduce((sum, entry) => sum + entry[field], 0);
}

class Server {
  private readonly stopper = new AbortController();
  readonly run: Promise<TimedRun>;
  private ending?: { at: number; hasFailed: boolean };

  constructor(
    launch: Launch,
    private readonly log: UsageLog,
  ) {
    this.run = timeCommand({ ...launch, stop: this.stopper.signal });
    const note = (hasFailed: boolean): unknown => (this.ending = { at: performance.now(), hasFailed });
    this.run.then(
      ({ code }) => note(code !== 0),
      () => note(true),
    );
  }

  /** A command that succeeds may have left a server behind. */
  get hasEnded(): boolean {
    if (!this.ending || this.ending.hasFailed) return this.ending !== undefined;
    return performance.now() - this.ending.at > PATIENCE_MS && ![...this.log.snapshot().keys()].some(isAlive);
  }

  get ports(): number {
    return sumOf(listeners(this.log.snapshot()), 'ports');
  }

  async until(isDone: (now: UsageSnapshot) => boolean, limitMs: number): Promise<boolean> {
    for (const end = performance.now() + limitMs; !this.hasEnded && performance.now() < end; await delay(POLL_MS)) {
      if (isDone(this.log.snapshot())) return true;
    }
    return false;
  }

  /** Or until it has been idle for so long. */
  untilPorts(count: number, mostIdleMs: number): Promise<boolean> {
    const idleMs = idleClock();
    return this.until((now) => this.ports >= count || idleMs(now) >= mostIdleMs, MAX_START_MS);
  }

  async hasTakenConnections(since: UsageSnapshot): Promise<boolean> {
    const asked = this.log.snapshot();
    await this.until((now) => isFresh(now, asked), PATIENCE_MS);
    return sumOf(this.log.snapshot().values(), 'connections') > sumOf(since.values(), 'connections');
  }

  /** A process that has left the command's group would answer the next run's load. */
  async stop(): Promise<void> {
    this.stopper.abort();
    await this.run.catch(() => {});
    for (const signal of ['SIGTERM', 'SIGKILL']) {
      for (const { pid } of listeners(this.log.snapshot())) signalIfAlive(pid, signal);
      for (const end = performance.now() + PATIENCE_MS; this.ports > 0 && performance.now() < end;)
        await delay(POLL_MS);
    }
  }
}

function signalIfAlive(pid: number, signal: string): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has just ended.
  }
}

export class LoadTimer {
  /** How many ports were open when the first load got through. Their numbers may differ from run to run. */
  private portsNeeded?: number;

  async time(launch: Launch, load: Launch, log: UsageLog): Promise<Sample> {
    const server = new Server(launch, log);
    try {
      const { portsNeeded = 0 } = this;
      if (!(await server.untilPorts(portsNeeded || 1, portsNeeded ? Infinity : UNSEEN_SERVER_IDLE_MS))) {
        if (!server.hasEnded)
          throw new CommandError('load', `The server did not listen within ${MAX_START_MS / 1000} s.`);
        throw new CommandError('load', describeFailure('Before it listened, the server', await server.run));
      }
      const { run, before } = await this.runLoad(server, load, log);
      log.announceLoadEnd();
      await server.until((now) => [...now.values()].every(({ pid, isDone }) => isDone || !isAlive(pid)), PATIENCE_MS);
      const usage = usageOf(log.snapshot(), before);
      const diedEarly = server.hasEnded;
      await server.stop();
      const { stdout, stderr, code, signal } = await server.run;
      const ending = diedEarly && run.code === 0 ? { code, signal } : {};
      return { ...run, ...ending, usage, server: { stdout, stderr } };
    } finally {
      await server.stop();
    }
  }

  /** The first port may be one for metrics. So the first load is run again at each further port, until it connects. */
  private async runLoad(
    server: Server,
    load: Launch,
    log: UsageLog,
  ): Promise<{ run: TimedRun; before: UsageSnapshot }> {
    const [before, { ports }] = [log.snapshot(), server];
    const run = await timeCommand(load);
    if (this.portsNeeded !== undefined) return { run, before };
    const isUnseenServer = ports === 0 && run.code === 0;
    if (!isUnseenServer && !(await server.hasTakenConnections(before))) {
      await server.untilPorts(ports + 1, FURTHER_PORT_IDLE_MS);
      if (server.ports > ports) return this.runLoad(server, load, log);
      if (run.code !== 0) {
        const state =
          ports > 0
            ? `The server listened on ${ports === 1 ? 'a port' : `${ports} ports`}`
            : 'The server was idle, with no port that could be seen';
        throw new CommandError('load', `${state}, and took no connection. ${describeFailure('The load', run)}`);
      }
    }
    this.portsNeeded = ports;
    return { run, before };
  }
}
