import { InvalidArgumentError, type Command } from 'commander';
import { compare, DEFAULT_ROUNDS, type CompareOptions } from '../runs/compare';
import { type Target } from '../protocol/settings';
import { functionId } from '../protocol/function-name';
import { cacheKindOption, helperOption, workingFolder } from './changes';
import { endLike } from './command';
import { checkWritable, writeReport } from './output';
import { resolveCacheable } from './resolve';
import { addCacheOptions, appliedSettings, settingsFor } from './settings';
import { renderReport } from './table';
import { interruptibly, loadOption, progressLine, showStatus } from './timing';
import * as usage from './usage';

interface Flags extends Pick<CompareOptions, 'load' | 'cache' | 'helper'> {
  rounds: number;
  json?: string;
}

const MAX_ROUNDS = 1000;

function parseRounds(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 2 && Number(text) <= MAX_ROUNDS) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 2 to ${MAX_ROUNDS}.`);
}

function resolveTargets(specs: string[], call: Command): Target[] {
  const targets = specs.map((spec): Target => {
    const resolved = resolveCacheable(spec);
    if (appliedSettings(resolved)) {
      throw new usage.UsageError(`${spec} has a cache in its source. Remove it to time the program without one.`);
    }
    return { file: resolved.file, name: resolved.fn.name, mode: 'try', ...settingsFor(resolved, call) };
  });
  return [...new Map(targets.map((target) => [functionId(target), target])).values()];
}

/** Commander drops the `--`, so the command is counted back from the end of the arguments. */
function splitOperands(operands: string[]): { specs: string[]; command: string[] } {
  const dashes = process.argv.indexOf('--');
  const command = dashes < 0 ? [] : process.argv.slice(dashes + 1);
  const specs = operands.slice(0, operands.length - command.length);
  if (command.length === 0) throw new usage.UsageError('Put the command after --, as in: compare FN -- node main.js');
  if (specs.length === 0) throw new usage.UsageError('Name a function before --, as FILE#NAME or FILE:LINE.');
  return { specs, command };
}

function showProgress(message: string, done: number, leftMs?: number): void {
  // The first run has the terminal to itself.
  if (done > 0) showStatus(progressLine(message, leftMs));
}

async function compareCommand(operands: string[], flags: Flags, call: Command): Promise<void> {
  const { specs, command } = splitOperands(operands);
  const targets = resolveTargets(specs, call);
  checkWritable(flags.json);
  await interruptibly(async (controls) => {
    const { rounds, load, cache, helper } = flags;
    const job = { root: workingFolder(), targets, command, rounds, load, cache, helper };
    const { report, ending } = await compare(__dirname, {
      ...job,
      ...controls,
      echo: process,
      onProgress: showProgress,
    });
    showStatus('');
    process.stderr.write(`\n${renderReport(report)}`);
    writeReport(flags.json, report);
    endLike(ending);
  });
}

export function registerCompare(program: Command): void {
  addCacheOptions(program.command('compare'))
    .description('time a command with and without a cache on functions, and check that it behaves the same')
    .usage('FN... [options] -- COMMAND...')
    .argument('<FN...>', 'FILE#NAME or FILE:LINE; then, after --, any command that starts Node')
    .option('--rounds <N>', 'runs with the cache, and as many without', parseRounds, DEFAULT_ROUNDS)
    .addOption(loadOption())
    .addOption(cacheKindOption())
    .addOption(helperOption())
    .option('--json <FILE>', 'write the report as JSON')
    .action(compareCommand);
}
