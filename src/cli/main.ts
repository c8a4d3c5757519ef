import { Command, CommanderError } from 'commander';
import { description, version } from '../../package.json';
import { LaunchError } from '../runs/timed-run';
import { ReportError } from '../reports';
import { registerApply } from './apply';
import { registerAudit } from './audit';
import { registerCheck } from './check';
import { registerCompare } from './compare';
import { registerOptimize } from './optimize';
import { registerRun } from './run';
import { registerSaved } from './saved';
import { registerSuggest } from './suggest';
import { printableLines } from './text';
import { UsageError } from './usage';

const program = new Command('memoscope')
  .description(description)
  .version(version)
  .enablePositionalOptions()
  .configureOutput({ outputError: (text, write) => write(printableLines(text.replace(/^error:/, 'memoscope:'))) })
  .exitOverride();

registerOptimize(program);
registerRun(program);
registerSuggest(program);
registerAudit(program);
registerCheck(program);
registerApply(program);
registerCompare(program);
registerSaved(program);

// A reader such as `head` may leave early.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

program.parseAsync().catch((error: Error) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  process.stderr.write(`memoscope: ${printableLines(error.message)}\n`);
  process.exitCode = [UsageError, ReportError, LaunchError].some((kind) => error instanceof kind) ? 2 : 1;
});
