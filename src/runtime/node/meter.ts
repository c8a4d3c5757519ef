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
  let connections = 0;
  let hasCrashed = false;
  const countPorts = (): number => {
    for (const server of servers) if (!server.listening) servers.delete(server);
    return [...servers].filter((server) => typeof server.address() === 'object').length;
  };
  const note = (): void =>
    void attempt('noting what the process has used', () => {
      const { userCPUTime, systemCPUTime, maxRSS } = resourceUsage();
      const used = { processorMs: (userCPUTime + systemCPUTime) / 1000, peakBytes: maxRSS * 1024 };
      const entry: UsageEntry = {
        pid,
        serial: serial++,
        ...used,
        ports: countPorts(),
        connections,
        hasCrashed,
        isDone,
      };
      append(file, `${stringify(entry)}\n`);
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
          const isHeard = emit.apply(this, values);
          if (values[0] === 'uncaughtException' && !isHeard) hasCrashed = true;
          return isHeard;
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
        server.once('listening', () => servers.add(server.on('connection', () => connections++)));
        return listen.apply(this, values);
      },
  );
}
