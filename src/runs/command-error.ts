import { stripVTControlCharacters } from 'node:util';
import type { TimedRun } from './timed-run';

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

/** How a run ended, and the last that it printed. */
export function describeFailure(subject: string, { code, signal, stdout, stderr }: TimedRun): string {
  const tail = stripVTControlCharacters(stderr.tail.trim() || stdout.tail.trim());
  return `${subject} ended with ${signal ?? `exit code ${code}`}.${tail && ` Its output ended:\n${tail}`}`;
}
