import type { Command } from 'commander';
import { DEFAULT_SETTINGS, functionId, type KeyKind, type Mode, type Policy, type Target } from '../protocol/settings';
import { endLike, runCommand } from './command';
import { checkWritable, writeReport } from './output';
import { resolveCacheable } from './resolve';
import { renderReport } from './table';
import * as usage from './usage';

interface Flags {
  try?: string[];
  observe?: string[];
  maxsize: usage.MaxsizeArgument;
  key: KeyKind;
  policy: Policy;
  at?: number[];
  tolerance?: number;
  previews?: boolean;
  json?: string;
}

function resolveTargets(flags: Flags): Target[] {
  const targets = new Map<string, Target>();
  for (const mode of ['try', 'observe'] satisfies Mode[]) {
    for (const spec of flags[mode] ?? []) {
      const { file, fn } = resolveCacheable(spec);
      const { key, policy } = flags;
      const target = { file, name: fn.name, mode, maxsize: usage.toMaxsize(flags.maxsize), key, policy };
      if ((targets.get(functionId(target))?.mode ?? mode) !== mode) {
        throw new usage.UsageError(`${spec} is given to both --try and --observe. Choose one.`);
      }
      targets.set(functionId(target), target);
    }
  }
  if (targets.size === 0) throw new usage.UsageError('Name a function with --try or --observe, or use `suggest`.');
  return [...targets.values()];
}

export function registerRun(program: Command): void {
  program
    .command('run')
    .description('run a command, and try a cache on functions or observe what one would do')
    .usage('[options] -- COMMAND...')
    .argument('<COMMAND...>', 'any command that starts Node')
    .addOption(usage.repeatedOption('--try <FN>', 'cache FILE#NAME or FILE:LINE during this run'))
    .addOption(usage.repeatedOption('--observe <FN>', 'measure FILE#NAME or FILE:LINE without caching it'))
    .addOption(usage.maxsizeOption().default(DEFAULT_SETTINGS.maxsize))
    .addOption(usage.keyOption())
    .addOption(usage.policyOption())
    .addOption(usage.sizesOption())
    .addOption(usage.toleranceOption())
    .option('--previews', 'put previews of arguments and results in the report; they may hold secrets')
    .option('--json <FILE>', 'write the report as JSON')
    .passThroughOptions()
    .action(async (command: string[], flags: Flags) => {
      const targets = resolveTargets(flags);
      checkWritable(flags.json);
      const { at, tolerance, previews } = flags;
      const outcome = await runCommand(command, { targets, at, tolerance, previews });
      process.stderr.write(`\n${renderReport(outcome.report, at)}`);
      writeReport(flags.json, outcome.report);
      endLike(outcome);
    });
}
