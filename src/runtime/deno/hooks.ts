// Deno has Node's `registerHooks`, and hands it JavaScript with a source map.
import { subscribe } from 'node:diagnostics_channel';
import Module from 'node:module';
import { Overlay } from '../loader/overlay';
import { PlanFile } from '../loader/plan';
import { overlayLoaded, transformLoaded, type Loaded, type SyncHooks } from '../node/es-modules';
import { programGlobal } from '../node/realm';
import { processShared } from '../node/shared';
import { setUpThread } from '../node/thread-setup';

const SCRIPT = /\.[cm]?[jt]sx?([?#].*)?$/;

const global = programGlobal as unknown as EventTarget & { Worker: new (...values: unknown[]) => object };

/** The preload does not run in a worker. */
function noteWorkers(planFile: PlanFile): void {
  const note = (): void => planFile.note({ kind: 'circumstance', circumstance: 'deno-worker' });
  global.Worker = new Proxy(global.Worker, {
    construct(target, values, newTarget) {
      note();
      return Reflect.construct(target, values, newTarget);
    },
  });
  subscribe('worker_threads', note);
}

/** Deno compiles nothing that a hook gives it, and offers no way to compile JSX. */
function compiledOverlay(loaded: Loaded, url: string, overlay: Overlay | undefined): Loaded {
  const served = url.endsWith('x') ? loaded : overlayLoaded(loaded, url, overlay);
  if (served === loaded || !url.endsWith('ts')) return served;
  const { stripTypeScriptTypes } = Module as unknown as {
    stripTypeScriptTypes(code: unknown, options: object): string;
  };
  return { ...served, source: stripTypeScriptTypes(served.source, { mode: 'transform' }) };
}

export function joinRun(): void {
  const shared = processShared();
  const planFile = shared && new PlanFile(shared.planFile);
  const plan = planFile?.read();
  if (!shared || !planFile || !plan) return;
  const overlay = Overlay.of(planFile);
  const { exit, transformer } = setUpThread(shared, planFile, plan);
  global.addEventListener('unload', () => exit.flush(true));
  // After an uncaught error there is no `unload`.
  for (const name of ['error', 'unhandledrejection']) global.addEventListener(name, () => exit.flush(false));
  (Module as unknown as SyncHooks).registerHooks({
    load(url, context, next) {
      const loaded = next(url, context);
      if (!SCRIPT.test(url) || context.importAttributes?.type) return loaded;
      return transformLoaded(compiledOverlay(loaded, url, overlay), url, transformer);
    },
  });
  noteWorkers(planFile);
  planFile.note({ kind: 'started', runtime: 'deno' });
}
