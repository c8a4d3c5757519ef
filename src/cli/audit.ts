import { InvalidArgumentError, Option, type Command } from 'commander';
import { realpathSync } from 'node:fs';
import { parseBytes, withBudget } from '../present/budget';
import { AUDIT_WARNINGS } from '../protocol/audit';
import { splitList } from '../protocol/settings';
import type { Report } from '../protocol/report';
import { renderAudit } from './audit-table';
import { endLike, runCommand } from './command';
import { checkWritable, writeReport } from './output';
import { renderReport } from './table';
import { printableText } from './text';
import { UsageError, parseArgument, repeatedOption, sizesOption, toleranceOption } from './usage';

interface Flags {
  include?: string[];
  exclude?: string[];
  at?: number[];
  tolerance?: number;
  budget?: number;
  failOn?: string[];
  all?: boolean;
  json?: string;
}

function failOnOption(): Option {
  const kinds = `${AUDIT_WARNINGS.join(', ')} or any`;
  return new Option('--fail-on <KIND,...>', `exit 1 if such a warning appears: ${kinds}`).argParser(
    (text, earlier: string[] = []) => [
      ...earlier,
      ...splitList(text).flatMap((part): readonly string[] => {
        const kind = part.trim();
        if (kind === 'any') return AUDIT_WARNINGS;
        if ((AUDIT_WARNINGS as readonly string[]).includes(kind)) return [kind];
        throw new InvalidArgumentError(`${JSON.stringify(kind)} is no kind of warning. Choose from ${kinds}.`);
      }),
    ],
  );
}

function failuresIn({ functions }: Report, kinds: string[]): string[] {
  return functions.flatMap(({ name, file, line, warnings = [] }) =>
    warnings
      .filter(({ kind }) => kinds.includes(kind))
      .map(({ kind }) => `failed: ${name} (${file}:${line}) has the warning ${kind}.`),
  );
}

export function registerAudit(program: Command): void {
  program
    .command('audit')
    .description('run a command, measure the caches that it already has, and say what size each needs')
    .usage('[options] -- COMMAND...')
    .argument('<COMMAND...>', 'any command that starts Node')
    .addOption(repeatedOption('--include <GLOB>', 'audit only these source files; may reach into node_modules'))
    .addOption(repeatedOption('--exclude <GLOB>', 'leave these source files out'))
    .addOption(sizesOption())
    .addOption(toleranceOption())
    .option('--budget <BYTES>', 'split this much memory, such as 64MB, across the caches', (text) =>
      parseArgument(parseBytes, text),
    )
    .addOption(failOnOption())
    .option('--all', 'give the details of every cache, with a warning or without')
    .option('--json <FILE>', 'write the report as JSON')
    .passThroughOptions()
    .action(
      async (
        command: string[],
        { include = [], exclude = [], at, tolerance, budget, failOn = [], all, json }: Flags,
      ) => {
        if ([...include, ...exclude].includes('')) throw new UsageError('A glob cannot be empty.');
        checkWritable(json);
        const audit = { folders: [realpathSync.native('.')], include, exclude };
        const outcome = await runCommand(command, { targets: [], audit, at, tolerance });
        const report = budget === undefined ? outcome.report : withBudget(outcome.report, budget);
        const failures = failuresIn(report, failOn);
        const remarks = renderReport({ ...report, functions: [] });
        process.stderr.write(
          `\n${printableText([...renderAudit(report, at, all), ...remarks.trimEnd().split('\n'), ...failures]).trimStart()}`,
        );
        writeReport(json, report);
        endLike(failures.length > 0 && outcome.code === 0 ? { code: 1, signal: null } : outcome);
      },
    );
}
