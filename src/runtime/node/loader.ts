// The `load` hook for Node before 24.11.1. It runs in Node's loader thread.
import { createTransformer } from './bundles';
import { transformLoaded, type Loaded } from './es-modules';
import { processShared } from './shared';

const shared = processShared();
const transformer = shared && createTransformer(shared);
const loading = new Set<string>();

/** It is registered again after each of the program's own hooks, and only the outermost sees compiled code. */
export async function load(
  url: string,
  context: object,
  next: (url: string, context: object) => Promise<Loaded>,
): Promise<Loaded> {
  if (!transformer || loading.has(url)) return next(url, context);
  loading.add(url);
  try {
    return transformLoaded(await next(url, context), url, transformer);
  } finally {
    loading.delete(url);
  }
}
