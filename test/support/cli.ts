import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import type { Report } from '../../src/protocol/report';
import { readReport } from '../../src/reports';

const CLI = join(__dirname, '../../dist/cli.js');

export interface Outcome {
  code: number | null;
  signal: string | null;
  stdout: string;
  stderr: string;
}

export const FIB = `function fib(n) {
  return n < 2 ? n : fib(n - 1) + fib(n - 2);
}
console.log(fib(Number(process.argv[2])));
`;

/** A line is split at its spaces. */
export function start(root: string, call: string | string[], detached = false): ChildProcessWithoutNullStreams {
  return spawn(process.execPath, [CLI, ...(typeof call === 'string' ? call.split(' ') : call)], {
    cwd: root,
    detached,
  });
}

export async function memoscope(root: string, call: string | string[], input = ''): Promise<Outcome> {
  const child = start(root, call);
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [code, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { code, signal, stdout, stderr };
}

/** For a call with `--json out.json`. */
export async function reported(
  root: string,
  call: string | string[],
  input = '',
): Promise<Outcome & { report: Report }> {
  const outcome = await memoscope(root, call, input);
  if (!existsSync(join(root, 'out.json'))) throw new Error(`No report was written:\n${outcome.stderr}`);
  return { ...outcome, report: readReport(join(root, 'out.json')) };
}
