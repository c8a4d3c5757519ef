import type { Command } from 'commander';
import { realpathSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { REPORT_VERSION, type FunctionReport, type Report } from '../protocol/report';
import { checkWritable, printResult, writeReport } from './output';
import { resolveFunction } from './resolve';
import { renderReport } from './table';

export function registerCheck(program: Command): void {
  program
    .command('check')
    .description('say from the source whether functions are safe to memoize')
    .argument('<FN...>', 'FILE#NAME or FILE:LINE')
    .option('--json <FILE>', 'write the report as JSON')
    .action(async (specs: string[], { json }: { json?: string }) => {
      const chosen = specs.map(resolveFunction);
      checkWritable(json);
      const root = realpathSync.native('.');
      const shorten = (file: string): string => relative(root, file).replaceAll(sep, '/');
      // Loaded here, so that the other commands start without it.
      const checker = (await import('../safety')).createSafetyChecker({ root });
      const functions = chosen.map(({ file, fn: { name, line } }): FunctionReport => {
        const { verdict, reasons } = checker.check(file, name);
        const safety = { verdict, reasons: reasons.map((reason) => ({ ...reason, file: shorten(reason.file) })) };
        return { file: shorten(file), name, line, safety };
      });
      const report: Report = { version: REPORT_VERSION, kind: 'check', profiled: 0, functions };
      printResult(renderReport(report), json);
      writeReport(json, report);
    });
}
