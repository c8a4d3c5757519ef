import { Command, CommanderError } from 'commander';
import { description, version } from '../../package.json';
import { registerApply } from './apply';
import { registerCheck } from './check';
import { registerRun } from './run';
import { registerSuggest } from './suggest';
import { printableLines } from './text';
import { UsageError } from './usage';

const program = new Command('memoscope')
  .description(description)
  .version(version)
  .enablePositionalOptions()
  .configureOutput({ outputError: (text, write) => write(printableLines(text.replace(/^error:/, 'memoscope:'))) })
  .exitOverride();

registerRun(program);
registerSuggest(program);
registerCheck(program);
registerApply(program);

program.parseAsync().catch((error: Error) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  process.stderr.write(`memoscope: ${printableLines(error.message)}\n`);
  process.exitCode = error instanceof UsageError ? 2 : 1;
});
