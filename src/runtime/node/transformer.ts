import { spawnSync } from 'node:child_process';
import type { instrument } from '../../instrument';
import type { Request, Rewritten } from '../../instrument/request';
import { log } from '../loader/log';
import type { PlanFile } from '../loader/plan';
import { Transformer } from '../loader/transform';
import { useBundle, versionOf } from './code-cache';
import { bundleFile } from './realm';
import type { Answer } from './rewriter-process';
import { startSidecar, type Shared } from './shared';

/** A syntax tree takes 40 times the memory of its text. From this length on, that could exhaust the program's heap. */
const LARGE_REQUEST_LENGTH = 1_000_000;

// Taken before `followOffspring` wraps it.
const originals = { spawnSync };

function isLarge({ code, sources }: Request): boolean {
  return (
    sources.reduce((length, { mapped }) => length + (mapped?.text.length ?? 0), code.length) > LARGE_REQUEST_LENGTH
  );
}

/** `undefined` if this program's executable is not a plain Node, or cannot be started. */
function rewriteInOwnProcess(request: Request): Rewritten | undefined {
  if (!/[\\/]node(js|\.exe)?$/.test(process.execPath) || process.versions.bun || process.versions.deno)
    return undefined;
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const { serialize, deserialize } = require('node:v8') as typeof import('node:v8');
  const args = [bundleFile('rewriter-process')];
  const options = { input: serialize(request), env: {}, maxBuffer: Infinity, windowsHide: true };
  const { status, signal, error, stdout, stderr } = originals.spawnSync(process.execPath, args, options);
  if (signal) throw new Error(`The parser was ended by ${signal}`);
  if (status !== 0) return void log('rewriting in a process of its own', error ?? stderr);
  const answer = deserialize(stdout) as Answer;
  if ('error' in answer) throw new Error(answer.error);
  return answer.rewritten;
}

/** How a thread that runs the program's code takes part. */
interface ProgramThread {
  beforeRewrite(): void;
  offTheClock(rewrite: () => Rewritten): Rewritten;
}

export function createTransformer(shared: Shared, planFile: PlanFile, thread?: ProgramThread): Transformer {
  let rewrite: typeof instrument | undefined;
  const rewriteHere = (request: Request): Rewritten =>
    rewrite?.(request) ??
    useBundle('rewriter', planFile.read()?.rewrites, (rewriter: { instrument: typeof instrument }) => {
      rewrite = rewriter.instrument;
      return rewrite(request);
    });
  const rewriteAnywhere = (request: Request): Rewritten =>
    (isLarge(request) && rewriteInOwnProcess(request)) || rewriteHere(request);
  const flags = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS}`;
  return new Transformer(planFile, {
    rewrite: (request) => thread?.offTheClock(() => rewriteAnywhere(request)) ?? rewriteAnywhere(request),
    rewriterVersion: () => versionOf('rewriter'),
    beforeRewrite({ unrecorded }) {
      // The sidecar starts up while the parser loads.
      if (!unrecorded) startSidecar(shared);
      thread?.beforeRewrite();
    },
    needsMaps: Boolean(process.versions.deno),
    preservesSymlinks: flags.includes('--preserve-symlinks') || process.env.NODE_PRESERVE_SYMLINKS === '1',
  });
}
