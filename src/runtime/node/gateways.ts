// The ways in which code that the safety check could not follow may have an effect, or read what changes.
// They are wrapped before the program loads, since it may keep references to them. Only a verification needs that.
import type * as FileSystem from 'node:fs';
import type { Witness } from '../core/inspect/witness';

type Load = (name: string) => Record<string, object>;
type Reached = (gateway: string) => void;

const { apply, construct, defineProperty, getOwnPropertyDescriptor, ownKeys } = Reflect;
const TIMERS = ['setTimeout', 'setInterval', 'setImmediate'];
const FILE_READS = ['readFile', 'readdir', 'readlink', 'stat', 'lstat', 'access', 'exists', 'realpath'].flatMap(
  (name) => [name, `${name}Sync`],
);
const PROCESS = ['hrtime', 'uptime', 'cpuUsage', 'memoryUsage', 'emitWarning', 'exit', 'chdir', 'kill', 'send'];

/** Functions, and not classes. */
function functionNames(holder: object): string[] {
  const isLowerCase = (name: string): boolean => name[0] !== name[0].toUpperCase();
  return ownKeys(holder).filter((name): name is string => typeof name === 'string' && isLowerCase(name));
}

function wrap(holder: object, name: string, around: (call: () => unknown, args: unknown[]) => unknown): void {
  const original: unknown = getOwnPropertyDescriptor(holder, name)?.value;
  if (typeof original !== 'function') return;
  const value = new Proxy(original, {
    apply: (target, receiver, args) => around(() => apply(target, receiver, args), args),
  });
  defineProperty(holder, name, { value });
}

function watch(holder: object | undefined, label: string, names: string[], reached: Reached): void {
  for (const name of holder ? names : []) {
    wrap(holder!, name, (call) => {
      reached(label + name);
      return call();
    });
  }
}

/** Differs once the file has changed. `undefined` for a descriptor or a device, where a read has an effect. */
function stampOf(path: unknown, stat: typeof FileSystem.statSync): string | undefined {
  if (typeof path === 'number') return undefined;
  try {
    const stats = stat(path as string, { throwIfNoEntry: false });
    if (stats?.isFile()) return `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
    // A folder's time changes with every file that is written into it, also with one that nobody asks about.
    return !stats ? 'missing' : stats.isDirectory() ? 'folder' : undefined;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ERR_INVALID_ARG_TYPE' ? undefined : 'unreadable';
  }
}

function watchFiles(fs: typeof FileSystem, witness: () => Witness | undefined): void {
  const { statSync } = fs;
  // Node's own `readFileSync` opens and closes the file through the same module.
  let isReading = false;
  const reached: Reached = (gateway) => isReading || witness()?.reached(gateway);
  const holders = { 'fs.': fs, 'fs.promises.': fs.promises };
  for (const [label, holder] of Object.entries(holders)) {
    const others = functionNames(holder).filter((name) => !FILE_READS.includes(name));
    watch(holder, label, others, reached);
    for (const name of FILE_READS) {
      wrap(holder, name, (call, [path]) => {
        if (isReading) return call();
        isReading = true;
        try {
          witness()?.readFile(label + name, () => stampOf(path, statSync));
          return call();
        } finally {
          isReading = false;
        }
      });
    }
  }
}

function watchDate(global: typeof globalThis, reached: Reached): void {
  const watched: DateConstructor = new Proxy(global.Date, {
    apply(target, receiver, args) {
      reached('Date');
      return apply(target, receiver, args);
    },
    construct(target, args, newTarget) {
      if (args.length === 0) reached('new Date');
      return construct(target, args, newTarget === watched ? target : newTarget);
    },
  });
  defineProperty(watched.prototype, 'constructor', { value: watched });
  global.Date = watched;
}

export function watchGateways(global: typeof globalThis, load: Load, witness: () => Witness | undefined): void {
  const reached: Reached = (gateway) => witness()?.reached(gateway);
  const prototypeOf = (name: string, owner: string): object => (load(name)[owner] as { prototype: object }).prototype;
  const [crypto, childProcess] = ['node:crypto', 'node:child_process'].map(load);
  const now = (global as { Temporal?: { Now: object } }).Temporal?.Now;
  const random = functionNames(crypto).filter((name) => name.startsWith('random') || name.startsWith('generate'));
  const gateways: [object | undefined, string, string[]][] = [
    [global.Date, 'Date.', ['now']],
    [now, 'Temporal.Now.', functionNames(now ?? {})],
    [Object.getPrototypeOf(global.performance), 'performance.', ['now', 'mark', 'measure']],
    [global.process.hrtime, 'process.hrtime.', ['bigint']],
    [global.process, 'process.', PROCESS],
    [global.Math, 'Math.', ['random']],
    [crypto, 'crypto.', random],
    [Object.getPrototypeOf(crypto.webcrypto), 'crypto.', ['getRandomValues', 'randomUUID']],
    [global.console, 'console.', functionNames(global.console)],
    [global, '', [...TIMERS, 'fetch']],
    [load('node:timers'), '', TIMERS],
    [load('node:timers/promises'), '', TIMERS],
    [childProcess, 'child_process.', functionNames(childProcess)],
    [prototypeOf('node:stream', 'Writable'), 'stream.', ['write', 'end']],
    [prototypeOf('node:stream', 'Duplex'), 'stream.', ['write', 'end']],
    [prototypeOf('node:net', 'Socket'), 'socket.', ['connect']],
    [prototypeOf('node:dgram', 'Socket'), 'socket.', ['send']],
    [prototypeOf('node:worker_threads', 'MessagePort'), 'port.', ['postMessage']],
  ];
  for (const [holder, label, names] of gateways) watch(holder, label, names, reached);
  watchFiles(load('node:fs') as unknown as typeof FileSystem, witness);
  watchDate(global, reached);
}
