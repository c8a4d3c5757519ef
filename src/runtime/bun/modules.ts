// Bun's plugins get a file before it is compiled, so probes go into the TypeScript itself.
import { readFileSync, readdirSync } from 'node:fs';
import Module from 'node:module';
import { join } from 'node:path';
import type { Plan } from '../../protocol/plan';
import { watchesIdentity } from '../loader/collections';
import { attempt } from '../loader/log';
import type { Overlay } from '../loader/overlay';
import type { Transformer } from '../loader/transform';
import { Bun } from './api';
import type { FunctionTexts } from './function-texts';

type Compile = (module: { _compile(code: string, file: string): unknown }, file: string) => unknown;

// Taken before the program can replace them with mocks.
const fs = { readFileSync, readdirSync };
const SCRIPT = /\.[cm]?[jt]sx?$/;
const MAX_LISTED_FILES = 20_000;

/** Errs towards CommonJS, which a plugin would break. */
function isCommonJs(code: string, file: string): boolean {
  if (/\.c[jt]s$/.test(file) || /\b(module\.exports|require\.main)\b|(?<![\w$.])exports\s*[.[,=]/.test(code))
    return true;
  return !/^\s*(import|export)\b\s*[\w{*"']/m.test(code) && /\brequire\s*\(|["']use strict["']/.test(code);
}

/** The files that a plan may want, as far as they are known before they load. */
function candidateFiles(plan: Plan): string[] {
  const { targets, marks = [], sleeping = [], overlay = {}, suggest, audit } = plan;
  const files = [Bun.main, ...[...targets, ...marks].map(({ file }) => file), ...sleeping, ...Object.keys(overlay)];
  const folders = [...((audit ?? suggest)?.folders ?? (watchesIdentity(plan) ? [process.cwd()] : []))];
  for (let folder; files.length < MAX_LISTED_FILES && (folder = folders.shift());) {
    for (const entry of attempt(folder, () => fs.readdirSync(folder!, { withFileTypes: true })) ?? []) {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      if (entry.isDirectory()) folders.push(join(folder, entry.name));
      else if (SCRIPT.test(entry.name)) files.push(join(folder, entry.name));
    }
  }
  return [...new Set(files)].filter((file) => SCRIPT.test(file));
}

export function hookModules(transformer: Transformer, texts: FunctionTexts, overlay?: Overlay): void {
  const { planFile } = transformer;
  const read = (file: string): string | undefined => attempt(file, () => fs.readFileSync(file, 'utf8'));

  /** Bun finds the place of an inline snapshot by a column that cannot be corrected. */
  function hasSnapshots(code: string, file: string): boolean {
    const found = code.includes('InlineSnapshot(');
    if (found) planFile.note({ kind: 'obstacle', obstacle: 'inline-snapshots', file, detail: '' });
    return found;
  }

  /** `undefined` for a file that runs as it is. */
  function changedText(file: string): string | undefined {
    const served = overlay?.serve(file);
    const code = served ?? (transformer.reaches(file) ? read(file) : undefined);
    if (code === undefined) return undefined;
    if (hasSnapshots(code, file)) return served;
    const rewritten = transformer.transform(code, file)?.code;
    if (rewritten) texts.add(file, rewritten);
    return rewritten ?? served;
  }

  function onLoad(filter: RegExp, textOf: (file: string) => string | undefined): void {
    const load = ({ path }: { path: string }): { contents: string } | undefined => {
      const contents = textOf(path.replace(/\?.*/, ''));
      return contents === undefined ? undefined : { contents };
    };
    Bun.plugin({ name: 'Memoscope', setup: (builder) => builder.onLoad({ filter }, load) });
  }

  if (Bun.semver.satisfies(Bun.version, '>=1.5.0')) return onLoad(SCRIPT, changedText);

  // An earlier Bun needs an answer for each file that the filter matches, and takes that for an ES module.
  const modules: string[] = [];
  for (const file of candidateFiles(planFile.read()!)) {
    const code = read(file);
    if (code === undefined || hasSnapshots(code, file)) continue;
    if (!isCommonJs(code, file)) modules.push(file.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
    else planFile.note({ kind: 'obstacle', obstacle: 'commonjs-in-bun', file, detail: Bun.version });
  }
  if (modules.length > 0) onLoad(new RegExp(`^(${modules.join('|')})$`), (file) => changedText(file) ?? read(file));
  const extensions = (Module as unknown as { _extensions: Record<string, Compile> })._extensions;
  const script = extensions['.js'];
  for (const extension of ['.js', '.cjs']) {
    const original = extensions[extension] ?? script;
    extensions[extension] = function (module, file) {
      const code = transformer.reaches(file) ? read(file) : undefined;
      const changed = code !== undefined && isCommonJs(code, file) ? changedText(file) : undefined;
      return changed === undefined ? original.call(this, module, file) : module._compile(changed, file);
    };
  }
}
