import { stripVTControlCharacters } from 'node:util';
import type { TimedRun } from './timed-run';

const SHOWN_LINES = 16;
const SHOWN_COLUMNS = 200;

/** `server` is a command that does not end, and `load` a fault of a server that was given a load. */
export type CommandFault = 'fails' | 'unstable' | 'server' | 'load';

/** The user's command cannot be measured. The message says why. */
export class CommandError extends Error {
  constructor(
    readonly kind: CommandFault,
    message: string,
  ) {
    super(message);
  }
}

/** What a shell exits with when it finds no such command: that of POSIX, and cmd. */
const NOT_FOUND_CODES: unknown[] = [127, 9009];
const ERROR_LINE = /^\s*[\w.]*Error\b/;

/** How a run ended, and the last that it printed. */
export function describeFailure(subject: string, { code, signal, stdout, stderr }: TimedRun): string {
  const lines = stripVTControlCharacters(stderr.text.trim() || stdout.text.trim()).split(/\r?\n/);
  // The frames of Node's own code would crowd out the error.
  const telling = lines.filter((line) => line.trim() && !/^\s+at .*\bnode:/.test(line));
  // An error's stack, its properties and a package manager's remarks all come after the line that names it.
  const error = telling.slice(0, -SHOWN_LINES).findLast((line) => ERROR_LINE.test(line));
  const tail = [...(error ? [error, '…'] : []), ...telling.slice(-SHOWN_LINES)]
    .map((line) => line.slice(0, SHOWN_COLUMNS))
    .join('\n');
  const ending = signal ?? `exit code ${code}${NOT_FOUND_CODES.includes(code) ? ': command not found' : ''}`;
  return `${subject} ended with ${ending}.${tail && ` Its output ended:\n${tail}`}`;
}

/** For a run that failed, and succeeded when it was repeated. */
export function describeFlake(run: TimedRun): string {
  return describeFailure('The command is flaky, so a run was repeated. It had', run);
}
