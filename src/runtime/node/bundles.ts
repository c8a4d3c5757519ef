import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import type { instrument } from '../../instrument';
import { PlanFile } from '../loader/plan';
import { startSidecar, type Shared } from './shared';
import { Transformer } from '../loader/transform';

const originals = { readFileSync, compileFunction };
// Fake timers and polyfills replace these, often before a bundle is loaded.
const globals = { Promise, Date: Object.assign(function () {}, { prototype: Date.prototype, now: Date.now }) };

/** Loads one of our bundles past the program's own loaders, its mocks and `require.cache`. */
export function loadBundle<T>(name: string): T {
  const filename = join(__dirname, `${name}.js`);
  const module = { exports: {} };
  const scope = { module, exports: module.exports, require, __dirname, ...globals };
  const code = originals.readFileSync(filename, 'utf8');
  originals.compileFunction(code, Object.keys(scope), { filename })(...Object.values(scope));
  return module.exports as T;
}

export function createTransformer(
  shared: Shared,
  planFile = new PlanFile(shared.planFile),
  onRewrite?: () => void,
): Transformer {
  let rewriter: { instrument: typeof instrument } | undefined;
  return new Transformer(planFile, (recorded) => {
    // The sidecar starts up while the parser loads.
    if (recorded) startSidecar(shared);
    rewriter ??= loadBundle<{ instrument: typeof instrument }>('rewriter');
    onRewrite?.();
    return rewriter.instrument;
  });
}
