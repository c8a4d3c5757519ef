import type { Command } from 'commander';
import { relative, sep } from 'node:path';
import { REPORT_VERSION, type FunctionReport, type Report } from '../protocol/report';
import { mapSafetyFiles } from '../protocol/safety';
import { SafetyThread, limitsAfter } from '../safety/client';
import { realPath } from '../source/real-path';
import { checkWritable, printResult, writeReport } from './output';
import { resolveFunction } from './resolve';
import { addCacheOptions, settingsFor } from './settings';
import { renderReport } from './table';

async function check(specs: string[], { json }: { json?: string }, command: Command): Promise<void> {
  const chosen = specs.map(resolveFunction).map((resolved) => ({
    file: resolved.file,
    name: resolved.fn.name,
    line: resolved.fn.line,
    settings: settingsFor(resolved, command),
  }));
  checkWritable(json);
  const root = realPath('.');
  const shorten = (file: string): string => relative(root, file).replaceAll(sep, '/');
  const limits = limitsAfter(performance.now(), process.memoryUsage.rss() / 2 ** 20);
  const thread = new SafetyThread(__dirname, { root, ...limits });
  const functions: FunctionReport[] = [];
  for (const { file, name, line, settings } of chosen) {
    const safety = mapSafetyFiles(await thread.check({ file, name }, settings), shorten);
    functions.push({ file: shorten(file), name, line, safety });
  }
  thread.close();
  const report: Report = { version: REPORT_VERSION, kind: 'check', profiled: 0, functions };
  printResult(renderReport(report), json);
  writeReport(json, report);
}

export function registerCheck(program: Command): void {
  const command = program
    .command('check')
    .description('say from the source whether functions are safe to memoize')
    .argument('<FN...>', 'FILE#NAME or FILE:LINE')
    .option('--json <FILE>', 'write the report as JSON');
  addCacheOptions(command).action(check);
}
