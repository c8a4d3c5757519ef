// The ways in which code that the safety check could not follow may have an effect, or read what changes.
// They are wrapped before the program loads, since it may keep references to them. Only a verification needs that.

type Load = (name: string) => Record<string, object>;
type Reached = (gateway: string) => void;

const { apply, construct, defineProperty, getOwnPropertyDescriptor, ownKeys } = Reflect;
const TIMERS = ['setTimeout', 'setInterval', 'setImmediate'];
const PROCESS = ['hrtime', 'uptime', 'cpuUsage', 'memoryUsage', 'emitWarning', 'exit', 'chdir', 'kill', 'send'];

/** Functions, and not classes. */
function functionNames(holder: object): string[] {
  const isLowerCase = (name: string): boolean => name[0] !== name[0].toUpperCase();
  return ownKeys(holder).filter((name): name is string => typeof name === 'string' && isLowerCase(name));
}

function watch(holder: object | undefined, label: string, names: string[], reached: Reached): void {
  for (const name of holder ? names : []) {
    const original: unknown = getOwnPropertyDescriptor(holder!, name)?.value;
    if (typeof original !== 'function') continue;
    const value = new Proxy(original, {
      apply(target, receiver, args) {
        reached(label + name);
        return apply(target, receiver, args);
      },
    });
    defineProperty(holder!, name, { value });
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

export function watchGateways(global: typeof globalThis, load: Load, reached: Reached): void {
  const prototypeOf = (name: string, owner: string): object => (load(name)[owner] as { prototype: object }).prototype;
  const [fs, crypto, childProcess] = ['node:fs', 'node:crypto', 'node:child_process'].map(load);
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
    [fs, 'fs.', functionNames(fs)],
    [fs.promises, 'fs.promises.', functionNames(fs.promises)],
    [childProcess, 'child_process.', functionNames(childProcess)],
    [prototypeOf('node:stream', 'Writable'), 'stream.', ['write', 'end']],
    [prototypeOf('node:stream', 'Duplex'), 'stream.', ['write', 'end']],
    [prototypeOf('node:net', 'Socket'), 'socket.', ['connect']],
    [prototypeOf('node:dgram', 'Socket'), 'socket.', ['send']],
    [prototypeOf('node:worker_threads', 'MessagePort'), 'port.', ['postMessage']],
  ];
  for (const [holder, label, names] of gateways) watch(holder, label, names, reached);
  watchDate(global, reached);
}
