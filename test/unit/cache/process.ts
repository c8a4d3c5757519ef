import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** Runs a script with `memoize`, `createCache` and `gc` at hand, and gives the JSON that it prints. */
export function runScript(body: string): unknown {
  const load = (file: string) => `require(${JSON.stringify(join(__dirname, '../../../src/cache', file))})`;
  const script = `const { memoize } = ${load('memoize.ts')}, { createCache } = ${load('policies.ts')};
    (async () => { ${body} })().then((result) => console.log(JSON.stringify(result)));`;
  // V8's background threads make the heap's size differ between runs.
  const flags = ['--expose-gc', '--single-threaded', '--require', require.resolve('tsx/cjs')];
  return JSON.parse(execFileSync(process.execPath, [...flags, '-e', script], { encoding: 'utf8' }));
}
