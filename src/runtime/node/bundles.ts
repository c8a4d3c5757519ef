import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { compileFunction, createContext } from 'node:vm';
import type { instrument } from '../../instrument';
import type { PlanFile } from '../loader/plan';
import { Transformer } from '../loader/transform';
import { startSidecar, type Shared } from './shared';

const originals = { readFileSync, statSync, compileFunction, createContext };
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

export function createTransformer(shared: Shared, planFile: PlanFile, beforeRewrite?: () => void): Transformer {
  let rewriter: { instrument: typeof instrument } | undefined;
  const flags = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS}`;
  return new Transformer(planFile, {
    rewrite: (request) => (rewriter ??= loadBundle<{ instrument: typeof instrument }>('rewriter')).instrument(request),
    rewriterVersion() {
      const { size, ctimeMs } = originals.statSync(join(__dirname, 'rewriter.js'));
      return `${__dirname} ${size} ${ctimeMs}`;
    },
    beforeRewrite({ unrecorded }) {
      // The sidecar starts up while the parser loads.
      if (!unrecorded) startSidecar(shared);
      beforeRewrite?.();
    },
    preservesSymlinks: flags.includes('--preserve-symlinks') || process.env.NODE_PRESERVE_SYMLINKS === '1',
  });
}
