import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import type { instrument } from '../../source/instrument';
import { PlanFile } from './plan';
import { startSidecar, type Shared } from './shared';
import { Transformer } from './transform';

const originals = { readFileSync, compileFunction };

/** Loads one of our bundles past the program's own loaders, its mocks and `require.cache`. */
export function loadBundle<T>(name: string): T {
  const filename = join(__dirname, `${name}.js`);
  const module = { exports: {} };
  const parameters = ['module', 'exports', 'require', '__dirname'];
  originals.compileFunction(originals.readFileSync(filename, 'utf8'), parameters, { filename })(
    module,
    module.exports,
    require,
    __dirname,
  );
  return module.exports as T;
}

export function createTransformer(shared: Shared, planFile = new PlanFile(shared.planFile)): Transformer {
  let rewriter: { instrument: typeof instrument } | undefined;
  return new Transformer(planFile, (recorded) => {
    // The sidecar starts up while the parser loads.
    if (recorded) startSidecar(shared);
    return (rewriter ??= loadBundle<{ instrument: typeof instrument }>('rewriter')).instrument;
  });
}
