import { join } from 'node:path';
import { PLAN_VARIABLE, preloadOption } from '../protocol/plan';

/** The variables that put a program under a run. The user's own NODE_OPTIONS are kept. */
export function runEnvironment(
  dist: string,
  planFile: string,
  nodeOptions: string,
): { NODE_OPTIONS: string } & Record<string, string> {
  const preload = preloadOption(join(dist, 'preload.js'));
  return {
    NODE_OPTIONS: nodeOptions.includes(preload) ? nodeOptions : `${preload} ${nodeOptions}`.trim(),
    [PLAN_VARIABLE]: planFile,
  };
}
