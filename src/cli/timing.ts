// What compare and optimize share: their flags, the progress line, and stopping on a signal.
import { InvalidArgumentError, Option } from 'commander';
import { formatDuration } from '../present/format';
import { CommandError } from '../runs/command-error';
import type { CommandOptions } from '../runs/timing/runner';
import { endLike, STOP_SIGNALS } from './command';
import { printable } from './text';

const NEEDS_LOAD = 'For a server, add --load with a command that sends it requests and ends.';

export type Controls = Pick<CommandOptions, 'stdin'> & { signal: AbortSignal };

export function parseShellLine(line: string): string {
  if (line.trim() === '' || line === '--') throw new InvalidArgumentError('It needs a command, in quotes.');
  return line;
}

export function loadOption(): Option {
  const description = 'COMMAND is a server: once it listens, time this shell command, then stop the server';
  return new Option('--load <COMMAND>', description).argParser(parseShellLine);
}

export function progressLine(message: string, leftMs?: number): string {
  const left =
    leftMs === undefined ? '' : ` (about ${formatDuration(Math.max(Math.round(leftMs / 1000), 1) * 1000)} left)`;
  return printable(message) + left;
}

/** Replaces the terminal's last line. */
export function showStatus(line: string): void {
  const { isTTY, columns } = process.stderr;
  if (isTTY) process.stderr.write(`\r\x1b[K${line.slice(0, (columns || 80) - 1)}`);
}

/** Gives `work` the input and a signal that an interrupt aborts. After an interrupt, the process ends by it. */
export async function interruptibly(work: (controls: Controls) => Promise<void>): Promise<void> {
  const stopper = new AbortController();
  const stop = (signal: NodeJS.Signals): void => stopper.abort(signal);
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  const stdin = process.stdin.isTTY ? undefined : process.stdin;
  try {
    await work({ stdin, signal: stopper.signal });
  } catch (error) {
    showStatus('');
    if (error instanceof CommandError && error.kind === 'server') error.message += ` ${NEEDS_LOAD}`;
    if (!stopper.signal.aborted) throw error;
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    stdin?.destroy();
  }
  if (stopper.signal.aborted) endLike({ code: null, signal: stopper.signal.reason });
}
