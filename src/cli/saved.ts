import type { Command } from 'commander';
import { realpathSync } from 'node:fs';
import { diffReports, mergeReports, readReport } from '../reports';
import { renderDifference } from './difference';
import { checkWritable, printResult, writeReport } from './output';
import { renderReport } from './table';
import { repeatedOption, sizesOption, UsageError } from './usage';

function merge(files: string[], { json }: { json?: string }): void {
  if (files.length < 2) throw new UsageError('Name at least two reports to merge.');
  const reports = files.map(readReport);
  const paths = files.map((file) => (file.startsWith('/dev/') ? file : realpathSync(file)));
  const repeated = files.find((_, index) => paths.indexOf(paths[index]) < index);
  if (repeated) throw new UsageError(`${repeated} is named twice, so its run would count twice.`);
  checkWritable(json);
  const merged = mergeReports(reports);
  printResult(renderReport(merged), json);
  writeReport(json, merged);
}

function diff(before: string, after: string): void {
  process.stdout.write(renderDifference(diffReports(readReport(before), readReport(after))));
}

export function registerSaved(program: Command): void {
  program
    .command('show')
    .description('print a saved report')
    .argument('<REPORT>', 'a file that --json or Export Run wrote')
    .addOption(sizesOption('sizes to show, where a curve has them'))
    .addOption(repeatedOption('--why <FN>', 'tell why `suggest` passed this function over'))
    .action((file: string, { at, why }: { at?: number[]; why?: string[] }) => {
      process.stdout.write(renderReport(readReport(file), at, why));
    });
  program
    .command('merge')
    .description('sum saved reports, such as those of several machines')
    .argument('<REPORT...>', 'two or more files that --json or Export Run wrote')
    .option('--json <FILE>', 'write the merged report as JSON')
    .action(merge);
  program
    .command('diff')
    .description('print two saved reports side by side')
    .argument('<BEFORE>', 'a saved report')
    .argument('<AFTER>', 'a saved report')
    .action(diff);
}
