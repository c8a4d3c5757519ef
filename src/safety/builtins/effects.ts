// The globals, modules and packages that touch the world outside, by the kind of finding that a call of them gives.
import type { FindingKind } from '../model/findings';

type Table = Partial<Record<FindingKind, string[]>>;

/** A name covers all that lies under it, and the longest one decides. `*` stands for the rest of a word. */
const GLOBALS: Table = {
  clock: [
    'Date.now performance Temporal.Now process.hrtime process.uptime process.cpuUsage os.uptime',
    'Bun.nanoseconds Deno.osUptime',
  ],
  randomness: ['Math.random Symbol crypto.getRandomValues crypto.random* crypto.generate*', 'Bun.random* Bun.password'],
  timer: [
    'setTimeout setInterval setImmediate clearTimeout clearInterval clearImmediate timers queueMicrotask',
    'process.nextTick scheduler AbortSignal.timeout Bun.sleep*',
    'requestAnimationFrame cancelAnimationFrame requestIdleCallback cancelIdleCallback',
  ],
  logging: [
    'console reportError process.stdout process.stderr process.emitWarning util.log util.debuglog',
    'Bun.stdout Bun.stderr Deno.stdout Deno.stderr',
  ],
  'async-io': [
    'fetch http https http2 net tls dgram dns fs.promises',
    'XMLHttpRequest WebSocket EventSource indexedDB caches cookieStore createImageBitmap',
    'Bun.file Bun.write Bun.$ Bun.sql Bun.SQL Bun.redis Bun.s3 Bun.dns Bun.connect Deno.openKv Deno.connect*',
  ],
  io: [
    'fs stream child_process readline cluster worker_threads sqlite tty',
    'process.stdin process.exit process.kill process.send',
    'localStorage sessionStorage history alert confirm prompt print scroll scrollTo scrollBy getSelection',
    'location.assign location.replace location.reload navigator.sendBeacon navigator.clipboard URL.createObjectURL',
    'Worker SharedWorker Notification Audio Image AudioContext postMessage importScripts Bun Deno',
  ],
  effect: [
    'events EventTarget BroadcastChannel MessageChannel diagnostics_channel customElements',
    'addEventListener removeEventListener dispatchEvent MutationObserver ResizeObserver IntersectionObserver',
  ],
  context: ['async_hooks domain AsyncContext Zone'],
  environment: [
    'process os v8 import.meta.env navigator location screen matchMedia CSS.supports',
    'Bun.which Bun.env Bun.argv Deno.args Deno.env Deno.cwd Deno.hostname Deno.memoryUsage Deno.loadavg Deno.consoleSize',
  ],
};

/** Packages that are judged by name, since their code ends in sockets and native calls. */
const PACKAGES: Table = {
  'async-io': ['axios got ky undici node-fetch superagent', 'pg mysql mysql2 mongodb redis ioredis'],
  io: ['fs-extra graceful-fs better-sqlite3 execa bun:sqlite bun:ffi'],
  logging: ['pino winston debug'],
  context: [
    'cls-hooked continuation-local-storage express-http-context nestjs-cls @fastify/request-context',
    'next/headers hono/context-storage unctx @opentelemetry/api',
  ],
};

/** Values that are read, not called, and can change during a run. */
export const ENVIRONMENT = new Set(
  [
    'process.env process.argv process.execArgv process.exitCode process.title process.connected process.debugPort',
    'import.meta.env require.cache cluster.workers navigator location screen Bun.env Bun.argv Deno.args',
  ].flatMap((names) => names.split(' ')),
);

function byName(table: Table): Map<string, FindingKind> {
  const entries = Object.entries(table) as [FindingKind, string[]][];
  return new Map(
    entries.flatMap(([kind, lines]) => lines.flatMap((line) => line.split(' ').map((name) => [name, kind]))),
  );
}

const GLOBAL_EFFECTS = byName(GLOBALS);
const PREFIXES = [...GLOBAL_EFFECTS.keys()].filter((name) => name.endsWith('*'));

export const PACKAGE_EFFECTS = byName(PACKAGES);

/** A package's name has `npm:` before it, and what a call gave has `()` after it. */
export function effectOf(name: string): FindingKind | undefined {
  const steps = name.replaceAll('()', '').split('.');
  if (name.startsWith('npm:')) return PACKAGE_EFFECTS.get(steps[0].slice('npm:'.length));
  for (let length = steps.length; length > 0; length--) {
    const path = steps.slice(0, length).join('.');
    const entry = GLOBAL_EFFECTS.has(path) ? path : PREFIXES.find((prefix) => path.startsWith(prefix.slice(0, -1)));
    if (entry) return GLOBAL_EFFECTS.get(entry);
  }
  return undefined;
}
