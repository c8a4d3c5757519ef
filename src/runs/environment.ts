import { join } from 'node:path';
import { PLAN_VARIABLE } from '../protocol/plan';
import { Joiner, type Launch } from '../runtime/launch/join';
import { requireOption, splitOptions } from '../runtime/launch/node-options';

/** The variables that put a program under a run. The user's own NODE_OPTIONS are kept. */
export function runEnvironment(
  dist: string,
  planFile: string,
  nodeOptions: string,
): { NODE_OPTIONS: string } & Record<string, string> {
  const joiner = new Joiner(join(dist, 'preload.js'), planFile);
  return { ...joiner.variables(nodeOptions), BUN_OPTIONS: joiner.bunOptions(process.env.BUN_OPTIONS) };
}

/** js-debug's NODE_OPTIONS for a debug terminal, behind what lets it attach to Deno in a remote window. */
export function beforeDebugger(dist: string, nodeOptions: string): string {
  return `${requireOption(join(dist, 'before-debugger.js'))} ${nodeOptions}`;
}

/** What to start for a command, given an environment that may hold a run's variables. See `Joiner.adapt`. */
export function adaptToRun(launch: Launch): Launch {
  const { NODE_OPTIONS, [PLAN_VARIABLE]: planFile } = launch.env;
  const preload = splitOptions(NODE_OPTIONS).find((word) => word.endsWith('preload.js') && word.includes('run~'));
  return planFile && preload ? new Joiner(join(preload), planFile).adapt(launch) : launch;
}
