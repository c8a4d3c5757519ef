import type { Command } from 'commander';
import { realpathSync } from 'node:fs';
import { endLike, runCommand } from './command';
import { checkWritable, writeReport } from './output';
import { renderReport } from './table';
import { UsageError, repeatedOption, sizesOption, toleranceOption } from './usage';

interface Flags {
  include?: string[];
  exclude?: string[];
  at?: number[];
  tolerance?: number;
  previews?: boolean;
  json?: string;
  why?: string[];
}

export function registerSuggest(program: Command): void {
  program
    .command('suggest')
    .description("run a command, and rank this folder's functions by the time that a cache would save")
    .usage('[options] -- COMMAND...')
    .argument('<COMMAND...>', 'any command that starts Node')
    .addOption(repeatedOption('--include <GLOB>', 'profile only these source files; may reach into node_modules'))
    .addOption(repeatedOption('--exclude <GLOB>', 'leave these source files out'))
    .addOption(repeatedOption('--why <FN>', 'tell why this function is not suggested'))
    .addOption(sizesOption())
    .addOption(toleranceOption())
    .option('--previews', 'put the values of counterexamples in the report; they may hold secrets')
    .option('--json <FILE>', 'write the report as JSON')
    .passThroughOptions()
    .action(async (command: string[], { include = [], exclude = [], json, why, ...options }: Flags) => {
      if ([...include, ...exclude].includes('')) throw new UsageError('A glob cannot be empty.');
      checkWritable(json);
      const suggest = { folders: [realpathSync.native('.')], include, exclude };
      const outcome = await runCommand(command, { targets: [], suggest, ...options });
      process.stderr.write(`\n${renderReport(outcome.report, [], why)}`);
      writeReport(json, outcome.report);
      endLike(outcome);
    });
}
