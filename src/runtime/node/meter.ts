// For Compare and Optimize: tells what a process uses, and whether it listens.
import { appendFileSync, existsSync } from 'node:fs';
import type { Server } from 'node:net';
import { loadEndFile, USAGE_INTERVAL_MS, type UsageEntry } from '../../protocol/usage';
import { attempt } from '../loader/log';
import { wrapMethod } from './wrap';

/** `flush` is called when a server's load is over. */
export function startMeter(file: string, load: NodeJS.Require, flush: () => void): void {
  // The program's tests may replace any of these.
  const [append, exists, { resourceUsage, pid }, { stringify }] = [appendFileSync, existsSync, process, JSON];
  const servers = new Set<Server>();
  let serial = 0;
  let isDone = false;
  const listensOn = (): UsageEntry['listensOn'] => {
    for (const server of servers) if (!server.listening) servers.delete(server);
    if (servers.size === 0) return undefined;
    return [...servers].some((server) => typeof server.address() === 'object') ? 'port' : 'pipe';
  };
  const note = (): void =>
    void attempt('noting what the process has used', () => {
      const { userCPUTime, systemCPUTime, maxRSS } = resourceUsage();
      const used = { processorMs: (userCPUTime + systemCPUTime) / 1000, peakBytes: maxRSS * 1024 };
      append(
        file,
        `${stringify({ pid, serial: serial++, ...used, listensOn: listensOn(), isDone } satisfies UsageEntry)}\n`,
      );
    });
  note();
  // A server is ended by a signal, which leaves it no last word.
  setInterval(() => {
    if (!isDone && (isDone = exists(loadEndFile(file)))) flush();
    note();
  }, USAGE_INTERVAL_MS).unref();
  wrapMethod(
    Object.getPrototypeOf(process),
    'emit',
    (emit) =>
      function (...values) {
        try {
          return emit.apply(this, values);
        } finally {
          if (values[0] === 'exit') note();
        }
      },
  );
  wrapMethod(
    (load('node:net') as { Server: typeof Server }).Server.prototype,
    'listen',
    (listen) =>
      function (...values) {
        const server = this as Server;
        server.once('listening', () => servers.add(server));
        return listen.apply(this, values);
      },
  );
}
