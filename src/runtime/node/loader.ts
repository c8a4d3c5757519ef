// The `load` hook for a Node without working synchronous hooks. It runs in Node's loader thread.
import { readFileSync } from 'node:fs';
import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { Overlay } from '../loader/overlay';
import { PlanFile } from '../loader/plan';
import { createTransformer } from './transformer';
import { overlayLoaded, transformLoaded, type Loaded } from './es-modules';
import { processShared } from './shared';

const shared = processShared();
const planFile = shared && new PlanFile(shared.planFile);
const transformer = planFile && createTransformer(shared, planFile);
const overlay = planFile && Overlay.of(planFile);
const depths = new Map<string, number>();
let mainPort: MessagePort | undefined;
/** The main thread has a synchronous hook that rewrites. */
let standsBack = false;

export function initialize(port?: MessagePort): void {
  mainPort ??= port;
}

/** A loader thread leaves the source of CommonJS out, and Node throws if a synchronous hook returns none. */
function withSource(loaded: Loaded, url: string): Loaded {
  return loaded.source || !url.startsWith('file:') ? loaded : { ...loaded, source: readFileSync(new URL(url)) };
}

/**
 * It is registered again after each of the program's own hooks. The innermost sees the text from disk,
 * and the outermost sees compiled code.
 */
export async function load(
  url: string,
  context: object,
  next: (url: string, context: object) => Promise<Loaded>,
): Promise<Loaded> {
  if (!transformer) return next(url, context);
  const depth = (depths.get(url) ?? 0) + 1;
  depths.set(url, depth);
  try {
    let loaded = await next(url, context);
    if (depths.get(url) === depth) loaded = overlayLoaded(loaded, url, overlay);
    standsBack ||= Boolean(mainPort && receiveMessageOnPort(mainPort));
    if (standsBack) return depth > 1 ? loaded : withSource(loaded, url);
    // CommonJS that comes with its source never passes through `_compile`.
    if (depth > 1 || !/^(module|commonjs)/.test(loaded.format ?? '')) return loaded;
    return transformLoaded(loaded, url, transformer, (script) => mainPort?.postMessage(script));
  } finally {
    if (depth === 1) depths.delete(url);
  }
}
