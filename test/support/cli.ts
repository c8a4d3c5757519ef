import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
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
  const clock = existsSync(`${root}.clock`) ? ['--require', join(__dirname, 'staged-clock.cjs')] : [];
  return spawn(process.execPath, [...clock, CLI, ...(typeof call === 'string' ? call.split(' ') : call)], {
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

/** A statement that books 100 ms on the staged clock, and as much again for each of these functions that is uncached. */
export function bookTime(...functions: string[]): string {
  const uncached = `[${functions.join()}].filter((fn) => !/\\.get\\(|\\.lookup\\(/.test(fn)).length`;
  return `require('node:fs').appendFileSync(__dirname + '.clock', ' '.repeat(10 + 10 * ${uncached}));`;
}

/** Meanwhile, the command line in `root` times runs by what they have booked with `bookTime`. */
export async function onStagedClock<T>(root: string, work: () => Promise<T>): Promise<T> {
  writeFileSync(`${root}.clock`, '');
  try {
    return await work();
  } finally {
    rmSync(`${root}.clock`);
  }
}
