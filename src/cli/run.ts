import type { Command } from 'commander';
import { type Mode, type Target } from '../protocol/settings';
import { functionId } from '../protocol/function-name';
import { endLike, runCommand } from './command';
import { checkWritable, writeReport } from './output';
import { resolveCacheable, type ResolvedFunction } from './resolve';
import { addCacheOptions, appliedSettings, settingsFor } from './settings';
import { renderReport } from './table';
import * as usage from './usage';

interface Flags {
  try?: string[];
  observe?: string[];
  at?: number[];
  tolerance?: number;
  previews?: boolean;
  json?: string;
}

/** An applied cache hides its hits from an observer. A trial with the same settings acts alike, and counts them. */
function targetOf(resolved: ResolvedFunction, mode: Mode, command: Command): Target {
  const { file, fn } = resolved;
  const applied = appliedSettings(resolved);
  if (applied && mode === 'observe') return { file, name: fn.name, mode: 'try', ...applied };
  return { file, name: fn.name, mode, ...settingsFor(resolved, command) };
}

function resolveTargets(flags: Flags, command: Command): Target[] {
  const targets = new Map<string, Target>();
  const modes = new Map<string, Mode>();
  for (const mode of ['try', 'observe'] satisfies Mode[]) {
    for (const spec of flags[mode] ?? []) {
      const target = targetOf(resolveCacheable(spec), mode, command);
      const id = functionId(target);
      if ((modes.get(id) ?? mode) !== mode) {
        throw new usage.UsageError(`${spec} is given to both --try and --observe. Choose one.`);
      }
      modes.set(id, mode);
      targets.set(id, target);
    }
  }
  if (targets.size === 0) throw new usage.UsageError('Name a function with --try or --observe, or use `suggest`.');
  return [...targets.values()];
}

export function registerRun(program: Command): void {
  addCacheOptions(program.command('run'))
    .description('run a command, and try a cache on functions or observe what one would do')
    .usage('[options] -- COMMAND...')
    .argument('<COMMAND...>', 'any command that starts Node')
    .addOption(usage.repeatedOption('--try <FN>', 'cache FILE#NAME or FILE:LINE during this run'))
    .addOption(usage.repeatedOption('--observe <FN>', 'measure FILE#NAME or FILE:LINE without caching it'))
    .addOption(usage.sizesOption())
    .addOption(usage.toleranceOption())
    .option('--previews', 'put previews of arguments and results in the report; they may hold secrets')
    .option('--json <FILE>', 'write the report as JSON')
    .passThroughOptions()
    .action(async (command: string[], flags: Flags, call: Command) => {
      const targets = resolveTargets(flags, call);
      checkWritable(flags.json);
      const { at, tolerance, previews } = flags;
      const outcome = await runCommand(command, { targets, at, tolerance, previews });
      process.stderr.write(`\n${renderReport(outcome.report, at)}`);
      writeReport(flags.json, outcome.report);
      endLike(outcome);
    });
}
