import { fileURLToPath } from 'node:url';
import type { Transformer } from '../loader/transform';

export interface Loaded {
  format?: string | null;
  source?: string | ArrayBuffer | NodeJS.TypedArray | null;
}

const decoder = new TextDecoder();

/** Rewrites what a chain of `load` hooks has given. */
export function transformLoaded<T extends Loaded>(loaded: T, url: string, transformer: Transformer): T {
  const { format, source } = loaded;
  // CommonJS that comes with its source never passes through `_compile`.
  if (!source || !url.startsWith('file:') || !/^(module|commonjs)/.test(format ?? '')) return loaded;
  const code = typeof source === 'string' ? source : decoder.decode(source);
  const transformed = transformer.transform(code, fileURLToPath(url));
  return transformed === code ? loaded : { ...loaded, source: transformed };
}
