import { fileURLToPath } from 'node:url';
import type { Overlay } from '../loader/overlay';
import type { Transformer } from '../loader/transform';
import type { ScriptShifts } from './stack-traces';

export interface Loaded {
  format?: string | null;
  source?: string | ArrayBuffer | NodeJS.TypedArray | null;
}

export type SyncLoad = (
  url: string,
  context: { importAttributes?: { type?: string }; conditions?: Iterable<string> },
  next: (url: string, context: object) => Loaded,
) => Loaded;

/** A part of `node:module` from Node 22.15 on. */
export interface SyncHooks {
  registerHooks(hooks: { load: SyncLoad }): unknown;
}

const decoder = new TextDecoder();

/** Rewrites what a chain of `load` hooks has given. */
export function transformLoaded<T extends Loaded>(
  loaded: T,
  url: string,
  transformer: Transformer,
  onShifts?: (script: ScriptShifts) => void,
): T {
  const { source } = loaded;
  if (!source || !url.startsWith('file:') || !transformer.reaches(fileURLToPath(url))) return loaded;
  const code = typeof source === 'string' ? source : decoder.decode(source);
  const transformed = transformer.transform(code, fileURLToPath(url));
  if (!transformed) return loaded;
  onShifts?.({ name: url, shifts: transformed.shifts });
  return { ...loaded, source: transformed.code };
}

/** Puts an overlay's text in the place of what was read from disk, before any compiler sees it. */
export function overlayLoaded<T extends Loaded>(loaded: T, url: string, overlay: Overlay | undefined): T {
  const source = loaded.source && url.startsWith('file:') ? overlay?.serve(fileURLToPath(url)) : undefined;
  return source === undefined ? loaded : { ...loaded, source };
}
