import { Command, CommanderError } from 'commander';
import { description, version } from '../../package.json';
import { LaunchError } from '../runs/timed-run';
import { ReportError } from '../reports';
import { restoreArguments } from './powershell';
import { printableLines } from './text';
import { UsageError } from './usage';

/** Carries out the process's arguments with these commands. */
export function runProgram(commands: ((program: Command) => void)[]): void {
  const program = new Command('memoscope')
    .description(description)
    .version(version)
    .enablePositionalOptions()
    .configureOutput({ outputError: (text, write) => write(printableLines(text.replace(/^error:/, 'memoscope:'))) })
    .exitOverride();

  for (const register of commands) register(program);

  // A reader such as `head` may leave early.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error;
    });
  }

  process.argv = [...process.argv.slice(0, 2), ...restoreArguments(process.argv.slice(2), program)];
  program.parseAsync().catch((error: Error) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
      return;
    }
    process.stderr.write(`memoscope: ${printableLines(error.message)}\n`);
    process.exitCode = [UsageError, ReportError, LaunchError].some((kind) => error instanceof kind) ? 2 : 1;
  });
}
