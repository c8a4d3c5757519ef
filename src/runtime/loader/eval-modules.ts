// With `eval-source-map`, webpack writes each module as a string for `eval`, with its own source map inside.
import { dirname } from 'node:path';
import { attempt } from './log';
import { findMap, sourcePath } from './source-map';
import type { Transformed, Transformer } from './transform';

const OPENING = /^eval\((?:__webpack_require__\.ts\()?(?=")/gm;
const NAME = /sourceURL=(webpack-internal:[^\\]*)(?:\\n)+\}?"$/;
/** Newer versions put the module in a block. */
const BLOCK = /^\{([^]*\n)\}$/;

export function hasEvalModules(code: string): boolean {
  return code.includes('\\n//# sourceURL=webpack-internal:///');
}

/** Puts what `change` makes of each module in its place. It gets the module's name in stack traces. */
export function changeEvalModules(
  code: string,
  transformer: Transformer,
  change: (module: string, name: string) => string | undefined,
): string {
  let result = '';
  let copied = 0;
  for (const { 0: opening, index } of code.matchAll(OPENING)) {
    const start = index + opening.length;
    const lineEnd = code.indexOf('\n', start);
    const end = code.lastIndexOf('"', lineEnd < 0 ? code.length : lineEnd) + 1;
    const name = NAME.exec(code.slice(Math.max(start, end - 1000), end))?.[1];
    if (!name || (name.includes('/node_modules/') && !transformer.reaches(name))) continue;
    const text = attempt(name, () => JSON.parse(code.slice(start, end)) as string);
    if (!text) continue;
    const inner = BLOCK.exec(text)?.[1];
    const changed = change(inner ?? text, name);
    if (changed === undefined) continue;
    result += code.slice(copied, start) + JSON.stringify(inner === undefined ? changed : `{${changed}\n}`);
    copied = end;
  }
  return result + code.slice(copied);
}

/** `file` is the bundle's path, or any other in its project. `onShifts` gets each module's name in stack traces. */
export function transformEvalModules(
  code: string,
  file: string,
  transformer: Transformer,
  onShifts?: (name: string, transformed: Transformed) => void,
): string {
  return changeEvalModules(code, transformer, (module, name) => {
    const found = findMap(module, file);
    const source = found?.map.sources[0] && sourcePath(found, found.map.sources[0]);
    // Named after its source, the module does not count as a stale build, and its probes' variables are unique.
    const transformed = source && transformer.transform(module, source, () => ({ ...found, folder: dirname(file) }));
    if (!transformed) return undefined;
    onShifts?.(name, transformed);
    return transformed.code;
  });
}
