// `--require`d into every process and thread of a run.
import { RUNTIME_GLOBAL } from '../../protocol/plan';
import type { joinRun } from './hooks';
import { loadBundle } from './realm';

const isNode = !('bun' in process.versions || 'deno' in process.versions);
if (isNode && Number.parseInt(process.versions.node) >= 20 && !Object.hasOwn(globalThis, RUNTIME_GLOBAL)) {
  loadBundle<{ joinRun: typeof joinRun }>('hooks').joinRun(__filename);
}
