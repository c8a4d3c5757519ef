import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { FunctionReport, Report } from '../../src/protocol/report';
import { reported, type Outcome } from './cli';
import { useProjects } from './projects';

export const CACHE_FIXTURES = join(__dirname, '../fixtures/caches');

/** As `useProjects`, with the cache libraries installed. */
export function useCacheProjects(): (files: Record<string, string>) => string {
  const project = useProjects();
  return (files) => {
    const root = project(files);
    symlinkSync(join(CACHE_FIXTURES, 'node_modules'), join(root, 'node_modules'), 'junction');
    return root;
  };
}

export interface Audited extends Outcome {
  report: Report;
  cache(name: string): FunctionReport;
}

/** `args` are Node's. */
export async function audited(root: string, args: string[], flags: string[] = []): Promise<Audited> {
  const outcome = await reported(root, ['audit', ...flags, '--json', 'out.json', '--', process.execPath, ...args]);
  const cache = (name: string): FunctionReport =>
    outcome.report.functions.find((each) => each.name === name) ??
    assert.fail(`No cache is named ${name}:\n${outcome.stderr}`);
  return { ...outcome, cache };
}
