import { Option, type Command } from 'commander';
import { setImmediate } from 'node:timers/promises';
import { ACCEPT_LEVELS } from '../protocol/optimization';
import { OPTIMIZE_NOTICE } from '../present/optimization';
import { optimize, type OptimizeOptions } from '../runs/optimize';
import { cacheKindOption, helperOption, printOrWrite, tell, workingFolder, writeOption } from './changes';
import { renderOptimization } from './optimize-table';
import { checkWritable, writeReport } from './output';
import { interruptibly, loadOption, progressLine, showStatus } from './timing';
import { repeatedOption, toleranceOption, UsageError } from './usage';

interface Flags extends Pick<
  OptimizeOptions,
  'accept' | 'load' | 'cache' | 'helper' | 'include' | 'exclude' | 'tolerance'
> {
  write?: boolean;
  json?: string;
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

async function optimizeCommand(command: string[], { write, json, ...options }: Flags): Promise<void> {
  if ([...(options.include ?? []), ...(options.exclude ?? [])].includes(''))
    throw new UsageError('A glob cannot be empty.');
  if (json === '/dev/stdout' && !write)
    throw new UsageError('The diff goes to stdout. Give --json a file, or add --write.');
  checkWritable(json);
  await interruptibly(async (controls) => {
    tell(`${OPTIMIZE_NOTICE} Ctrl-C gives the results so far.`);
    const job = { ...options, ...controls, root: workingFolder(), command, onProgress: progressPrinter() };
    const { report, changes } = await optimize(__dirname, job);
    showStatus('');
    process.stderr.write(`\n${renderOptimization(report)}`);
    writeReport(json, report);
    // An interrupt that came during the last synchronous work must be heard before anything is written.
    await setImmediate();
    if (changes.length > 0) printOrWrite(changes, write && !controls.signal.aborted);
    else tell('No file was changed.');
  });
}

export function registerOptimize(program: Command): void {
  const accept = 'take only caches that are safe by their source, or those that a run verifies too';
  program
    .command('optimize')
    .description('find caches, verify and time each on real runs, and give those that win as one edit')
    .usage('[options] -- COMMAND...')
    .argument('<COMMAND...>', 'any command that starts Node, and prints the same each time')
    .addOption(new Option('--accept <level>', accept).choices(ACCEPT_LEVELS).default('safe'))
    .addOption(loadOption())
    .addOption(writeOption())
    .addOption(cacheKindOption())
    .addOption(helperOption())
    .addOption(repeatedOption('--include <GLOB>', 'look only in these source files; may reach into node_modules'))
    .addOption(repeatedOption('--exclude <GLOB>', 'leave these source files out'))
    .addOption(toleranceOption(1))
    .option('--json <FILE>', 'write the report as JSON')
    .passThroughOptions()
    .action(optimizeCommand);
}
