import { InvalidArgumentError, type Command } from 'commander';
import { realpathSync } from 'node:fs';
import { compare, DEFAULT_ROUNDS } from '../runs/compare';
import { type Target } from '../protocol/settings';
import { functionId } from '../protocol/function-name';
import { endLike, STOP_SIGNALS } from './command';
import { checkWritable, writeReport } from './output';
import { resolveCacheable } from './resolve';
import { addCacheOptions, appliedSettings, settingsFor } from './settings';
import { renderReport } from './table';
import * as usage from './usage';

interface Flags {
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

function showProgress(message: string, done: number): void {
  // The first run has the terminal to itself.
  if (process.stderr.isTTY && done > 0) process.stderr.write(`\r\x1b[K${message}`);
}

async function compareCommand(operands: string[], flags: Flags, call: Command): Promise<void> {
  const { specs, command } = splitOperands(operands);
  const targets = resolveTargets(specs, call);
  checkWritable(flags.json);
  const stopper = new AbortController();
  const stop = (signal: NodeJS.Signals): void => stopper.abort(signal);
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  const stdin = process.stdin.isTTY ? undefined : process.stdin;
  try {
    const { report, ending } = await compare(__dirname, {
      root: realpathSync.native('.'),
      targets,
      command,
      rounds: flags.rounds,
      stdin,
      echo: process,
      signal: stopper.signal,
      onProgress: showProgress,
    });
    showProgress('', 1);
    process.stderr.write(`\n${renderReport(report)}`);
    writeReport(flags.json, report);
    endLike(ending);
  } catch (error) {
    showProgress('', 1);
    if (!stopper.signal.aborted) throw error;
    endLike({ code: null, signal: stopper.signal.reason });
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    stdin?.destroy();
  }
}

export function registerCompare(program: Command): void {
  addCacheOptions(program.command('compare'))
    .description('time a command with and without a cache on functions, and check that it behaves the same')
    .usage('FN... [options] -- COMMAND...')
    .argument('<FN...>', 'FILE#NAME or FILE:LINE; then, after --, any command that starts Node')
    .option('--rounds <N>', 'runs with the cache, and as many without', parseRounds, DEFAULT_ROUNDS)
    .option('--json <FILE>', 'write the report as JSON')
    .action(compareCommand);
}
