import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { instrument } from '../../instrument';
import type { PlanFile } from '../loader/plan';
import { Transformer } from '../loader/transform';
import { loadBundle } from './realm';
import { startSidecar, type Shared } from './shared';

// Taken before the program can replace it with a mock.
const originals = { statSync };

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
    needsMaps: Boolean(process.versions.deno),
    preservesSymlinks: flags.includes('--preserve-symlinks') || process.env.NODE_PRESERVE_SYMLINKS === '1',
  });
}
