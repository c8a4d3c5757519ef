// With `eval-source-map`, webpack writes each module as a string for `eval`, with its own source map inside.
import { dirname } from 'node:path';
import { attempt } from './log';
import { findMap, sourcePath } from './source-map';
import type { Transformed, Transformer } from './transform';

const OPENING = /^eval\((?:__webpack_require__\.ts\()?(?=")/gm;
/** Newer versions put the module in a block. */
const BLOCK = /^\{([^]*\n)\}$/;

export function hasEvalModules(code: string): boolean {
  return code.includes('\\n//# sourceURL=webpack-internal:///');
}

/** `file` is the bundle's path, or any other in its project. `onShifts` gets each module's name in stack traces. */
export function transformEvalModules(
  code: string,
  file: string,
  transformer: Transformer,
  onShifts?: (name: string, transformed: Transformed) => void,
): string {
  let result = '';
  let copied = 0;
  for (const { 0: opening, index } of code.matchAll(OPENING)) {
    const start = index + opening.length;
    const lineEnd = code.indexOf('\n', start);
    const end = code.lastIndexOf('"', lineEnd < 0 ? code.length : lineEnd) + 1;
    const name = /sourceURL=(webpack-internal:[^\\]*)\\n\}?"$/.exec(code.slice(Math.max(start, end - 1000), end))?.[1];
    if (!name || (name.includes('/node_modules/') && !transformer.reaches(name))) continue;
    const text = attempt(name, () => JSON.parse(code.slice(start, end)) as string);
    if (!text) continue;
    const inner = BLOCK.exec(text)?.[1];
    const found = findMap(inner ?? text, file);
    const source = found?.map.sources[0] && sourcePath(found, found.map.sources[0]);
    // Under its source's name it is not taken for a build of that file, and has variables of its own.
    const transformed =
      source && transformer.transform(inner ?? text, source, () => ({ ...found, folder: dirname(file) }));
    if (!transformed) continue;
    onShifts?.(name, transformed);
    const rewritten = inner === undefined ? transformed.code : `{${transformed.code}\n}`;
    result += code.slice(copied, start) + JSON.stringify(rewritten);
    copied = end;
  }
  return result + code.slice(copied);
}
