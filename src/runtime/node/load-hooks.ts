// Node shows ES modules only to `load` hooks. Synchronous ones are used where they work, and otherwise those that run in
// a loader thread, which is slow to start. Either way ours is kept outermost, so that it sees compiled code.
import Module from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MessageChannel, isMainThread, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { realPath } from '../../source/real-path';
import { attempt } from '../loader/log';
import { packageType, type Overlay } from '../loader/overlay';
import type { Transformer } from '../loader/transform';
import { overlayLoaded, transformLoaded, type Loaded, type SyncHooks, type SyncLoad } from './es-modules';
import { programGlobal } from './realm';
import type { StackTraces } from './stack-traces';
import { wrapMethod } from './wrap';

const { register, registerHooks } = Module as typeof Module & SyncHooks;

/**
 * The first minor and patch version with sound synchronous hooks, by major version. Before it, they take `require.cache`
 * from CommonJS that is imported, and crash a program that also has a loader thread.
 */
const SOUND_FROM: Record<number, number | undefined> = { 22: 22_003, 24: 11_001, 25: 1_000 };

function hasSoundSynchronousHooks(): boolean {
  const [major, minor, patch] = process.versions.node.split('.').map(Number);
  return major > 25 || minor * 1e3 + patch >= (SOUND_FROM[major] ?? Infinity);
}

function isCommonJs(file: string): boolean {
  return /\.c[jt]s$/.test(file) || (!/\.m[jt]s$/.test(file) && packageType(file) !== 'module');
}

function beginsInCommonJs(): boolean {
  const flags = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS}`;
  if (!isMainThread || /(^|\s)--(import|loader|experimental-(loader|default-type)|input-type|eval|print)\b/.test(flags))
    return false;
  // Node has its own messages for a missing entry and for a broken package.json.
  return attempt('finding the entry file', () => isCommonJs(realPath(require.resolve(process.argv[1])))) ?? false;
}

/** Calls back each time that the program has registered hooks in this way. */
function afterEach(method: 'register' | 'registerHooks', callback: () => void): void {
  wrapMethod(
    Module,
    method,
    (original) =>
      function (...values) {
        const result = original.apply(this, values);
        callback();
        return result;
      },
  );
}

/** `takesCommonJs` is for a Node that does not pass imported CommonJS on to `_compile`. */
function synchronousHook(transformer: Transformer, traces: StackTraces, takesCommonJs: boolean): SyncLoad {
  let depth = 0;
  return (url, context, next) => {
    depth++;
    try {
      const loaded = next(url, context);
      const format = loaded.format ?? '';
      const isImportedCommonJs = format.startsWith('commonjs') && [...(context.conditions ?? [])].includes('import');
      if (depth > 1 || !(format.startsWith('module') || (takesCommonJs && isImportedCommonJs))) return loaded;
      return transformLoaded(loaded, url, transformer, (script) => traces.add(script));
    } finally {
      depth--;
    }
  };
}

function hookSynchronously(transformer: Transformer, traces: StackTraces, overlay?: Overlay): void {
  const load = synchronousHook(transformer, traces, false);
  if (overlay) registerHooks({ load: (url, context, next) => overlayLoaded(next(url, context), url, overlay) });
  registerHooks({ load });
  afterEach('registerHooks', () => registerHooks({ load }));
}

/** A Buffer arrives from the loader thread as a Uint8Array, which `String` would turn into a list of numbers. */
function withBuffer(loaded: Loaded): Loaded {
  const { source } = loaded;
  return ArrayBuffer.isView(source) && !Buffer.isBuffer(source)
    ? { ...loaded, source: Buffer.from(source as Uint8Array) }
    : loaded;
}

class LoaderThread {
  standsBack = false;
  /** Brings the columns that the thread has moved, and tells it to stand back. */
  private port?: MessagePort;

  constructor(private readonly traces: StackTraces) {}

  start(): void {
    if (!this.port && !this.standsBack) this.register();
  }

  /** Once the program has a synchronous `load` hook, ours must be one too. */
  standBack(): void {
    this.standsBack = true;
    this.port?.postMessage('stand back');
  }

  register(): void {
    const port = this.port ? undefined : this.openPort();
    // Before Node 20.6 there is no `register`, and ES modules run as they are.
    attempt('hooking ES modules', () =>
      register(pathToFileURL(join(__dirname, 'loader.mjs')).href, { data: port, transferList: port ? [port] : [] }),
    );
  }

  private openPort(): MessagePort {
    const { traces } = this;
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    if (this.standsBack) this.standBack();
    traces.catchUp = () => {
      for (let received; (received = receiveMessageOnPort(port1));) traces.add(received.message);
    };
    traces.watch(programGlobal.Error);
    return port2;
  }
}

/**
 * A program that begins in CommonJS gets no loader thread until it imports something.
 * Gives a function to call before that, on a Node that needs the thread.
 */
export function hookLoading(
  transformer: Transformer,
  traces: StackTraces,
  overlay?: Overlay,
): (() => void) | undefined {
  if (hasSoundSynchronousHooks()) return void hookSynchronously(transformer, traces, overlay);
  const thread = new LoaderThread(traces);
  const load = synchronousHook(transformer, traces, true);
  afterEach('register', () => thread.register());
  wrapMethod(
    Module,
    'registerHooks',
    (original) =>
      function (...values) {
        if (!(values[0] as { load?: unknown } | undefined)?.load) return original.apply(this, values);
        if (!thread.standsBack) {
          thread.standBack();
          registerHooks({ load: (url, context, next) => overlayLoaded(withBuffer(next(url, context)), url, overlay) });
        }
        const hooks = original.apply(this, values);
        registerHooks({ load });
        return hooks;
      },
  );
  if (!beginsInCommonJs()) thread.start();
  return () => thread.start();
}
