import { InvalidArgumentError, Option, type Command } from 'commander';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { FileChange } from '../apply';
import { ACCEPT_LEVELS, offeredIn } from '../protocol/optimization';
import type { Report } from '../protocol/report';
import { readDuration } from '../protocol/settings';
import { optimizeNotice } from '../present/optimization';
import { optimize, type OptimizeOptions } from '../runs/optimize';
import { testCommand } from '../runs/package-scripts';
import { specOf } from './apply-report';
import {
  cacheKindOption,
  helperOption,
  printDiff,
  printOrWrite,
  tell,
  tellWritten,
  workingFolder,
  writeOption,
} from './changes';
import { renderOptimization } from './optimize-table';
import { checkWritable, writeOutput, writeReport } from './output';
import { resolveCacheable } from './resolve';
import { interruptibly, loadOption, parseShellLine, progressLine, showStatus } from './timing';
import { repeatedOption, toleranceOption, UsageError } from './usage';

interface Flags extends Pick<
  OptimizeOptions,
  'accept' | 'load' | 'test' | 'write' | 'cache' | 'helper' | 'include' | 'exclude' | 'tolerance'
> {
  json?: string;
  profile?: string;
  only?: string[];
  time?: number;
}

/** A terminal gets one line that changes, and a log one line for each step. */
function progressPrinter(): OptimizeOptions['onProgress'] {
  let lastStep = '';
  return (message, _, leftMs) => {
    const step = message.replace(/, round \d+$/, '');
    if (process.stderr.isTTY) showStatus(progressLine(message, leftMs));
    else if (step !== lastStep) tell(progressLine(step, leftMs));
    lastStep = step;
  };
}

/** The report is all that `apply --from` needs, so one is kept even if the user asked for none. */
function tellHowToPick(report: Report, json: string | undefined): void {
  const offered = offeredIn(report.optimization!);
  if (offered.length === 0) return;
  const isSaved = json !== undefined && !json.startsWith('/dev/');
  const file = isSaved ? json : join(mkdtempSync(join(tmpdir(), 'memoscope-report-')), 'optimize.json');
  if (!isSaved) writeReport(file, report);
  const words = [file, ...offered.map(specOf)].map((word) =>
    /^[\w./:\\-][\w./:\\#@-]*$/.test(word) ? word : `'${word}'`,
  );
  tell(`To write those whose conditions you know to hold: memoscope apply --from ${words.join(' ')} --write`);
}

function printUndecided(changes: FileChange[]): void {
  changes.forEach(printDiff);
  tell('No file was changed. The diff is the edit that was being timed: it is checked, but its gain is not proved.');
}

function parseLimit(text: string): number {
  const ms = readDuration(text);
  if (ms === undefined) throw new InvalidArgumentError('It must be a time above 0, such as 90s, 5m or 1h.');
  return ms;
}

function mentionTests({ optimization }: Report, command: string[]): void {
  const line = testCommand(workingFolder(), workingFolder());
  const hasCaches = optimization!.kept.length + offeredIn(optimization!).length > 0;
  if (!line || !hasCaches || optimization!.test || command.join(' ').replace(' run ', ' ') === line) return;
  tell(`The project's tests were not run. With --test "${line}", each cache must pass them too.`);
}

async function optimizeCommand(command: string[], { json, profile, only, time, ...options }: Flags): Promise<void> {
  if ([...(options.include ?? []), ...(options.exclude ?? [])].includes(''))
    throw new UsageError('A glob cannot be empty.');
  if (json === '/dev/stdout' && !options.write)
    throw new UsageError('The diff goes to stdout. Give --json a file, or add --write.');
  if (profile !== undefined && [json, '/dev/stdout'].includes(profile))
    throw new UsageError('Give --profile a file of its own.');
  checkWritable(json);
  checkWritable(profile, 'profile');
  const named = only?.map(resolveCacheable).map(({ file, fn }) => ({ file, name: fn.name }));
  const steering = { only: named, limitMs: time };
  await interruptibly(async (controls) => {
    tell(`${optimizeNotice(time)} Ctrl-C gives the results so far.`);
    const job = { ...options, ...steering, ...controls, root: workingFolder(), command, onProgress: progressPrinter() };
    const { report, changes, undecided, cpuProfile, isWritten, failure } = await optimize(__dirname, job);
    showStatus('');
    process.stderr.write(`\n${renderOptimization(report)}`);
    writeReport(json, report);
    if (profile !== undefined && cpuProfile) writeOutput(profile, JSON.stringify(cpuProfile));
    else if (profile !== undefined) tell('No profile was written, since no Node process was sampled.');
    if (failure) throw new Error(failure);
    if (isWritten) tellWritten(changes);
    else if (changes.length > 0) printOrWrite(changes, false);
    else if (undecided.length > 0) printUndecided(undecided);
    else tell('No file was changed.');
    tellHowToPick(report, json);
    mentionTests(report, command);
  });
}

export function registerOptimize(program: Command): void {
  const accept = 'take only caches that rest on no condition, or those that a run verifies too';
  program
    .command('optimize')
    .description('find caches, verify and time each on real runs, and give those that win as one edit')
    .usage('[options] -- COMMAND...')
    .argument('<COMMAND...>', 'any command that starts Node, and prints the same each time')
    .addOption(new Option('--accept <level>', accept).choices(ACCEPT_LEVELS).default('safe'))
    .addOption(loadOption())
    .option('--test <COMMAND>', 'a shell command, such as "npm test", that must pass with each cache', parseShellLine)
    .addOption(repeatedOption('--only <FN>', 'try only this function, as FILE#NAME or FILE:LINE'))
    .option('--time <LIMIT>', 'how long the search may take, as in 90s or 5m', parseLimit)
    .addOption(writeOption())
    .addOption(cacheKindOption())
    .addOption(helperOption())
    .addOption(repeatedOption('--include <GLOB>', 'look only in these source files; may reach into node_modules'))
    .addOption(repeatedOption('--exclude <GLOB>', 'leave these source files out'))
    .addOption(toleranceOption(1))
    .option('--profile <FILE>', "write the plain run's .cpuprofile, which VS Code opens")
    .option('--json <FILE>', 'write the report as JSON')
    .passThroughOptions()
    .action(optimizeCommand);
}
