// Preloaded into every process and thread of a run, by Node, Bun and Deno.
import { isMainThread, parentPort } from 'node:worker_threads';
import { RUNTIME_GLOBAL } from '../../protocol/plan';
import { isGranted } from './deno-permissions';
import type { joinRun } from './hooks';
import { loadBundle } from './realm';

const DENO_PERMISSIONS = ['env', 'read', 'write', 'net'];

/** The bundle with this runtime's hooks, if it can be measured. */
function hooksBundle(): string | undefined {
  const { node, bun, deno } = process.versions;
  if (bun) return 'bun';
  if (!deno) return Number.parseInt(node) >= 20 ? 'hooks' : undefined;
  // An earlier Deno deadlocks in `registerHooks`.
  const [major, minor, patch] = deno.split('.').map((part) => Number.parseInt(part));
  return major * 1e6 + minor * 1e3 + patch >= 2_008_003 && DENO_PERMISSIONS.every(isGranted) ? 'deno' : undefined;
}

/** Not imported, since it reads the environment, for which Deno needs a permission. */
// eslint-disable-next-line @typescript-eslint/no-require-imports
const loadHeadStart = (): typeof import('./head-start') => require('./head-start');

function join(): void {
  const bundle = hooksBundle();
  if (bundle === 'hooks' && isMainThread) loadHeadStart().startSidecarEarly();
  if (bundle) loadBundle<{ joinRun: typeof joinRun }>(bundle).joinRun(__filename);
}

/** Node's loader thread runs the program's hooks, which seldom hold a probe, and the program waits for its start. */
function joinAtFirstProbe(): void {
  Object.defineProperty(globalThis, RUNTIME_GLOBAL, {
    configurable: true,
    get() {
      Reflect.deleteProperty(globalThis, RUNTIME_GLOBAL);
      join();
      return Reflect.get(globalThis, RUNTIME_GLOBAL);
    },
  });
}

if (!Object.hasOwn(globalThis, RUNTIME_GLOBAL)) {
  if (isMainThread || parentPort || process.versions.bun) join();
  else joinAtFirstProbe();
}
