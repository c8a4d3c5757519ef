import type { Command } from 'commander';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { realpathSync, statSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { planApply, planRemove, type ApplyOptions, type ApplyRequest, type FileChange } from '../apply';
import { readText } from '../source/encoding';
import { resolveCacheable, resolveFunction } from './resolve';
import { addCacheOptions, appliedSettings, settingsFor } from './settings';
import { safetyLines } from '../present/safety';
import { printable } from './text';
import { UsageError } from './usage';
import { writeChanges } from './write-changes';

interface ApplyFlags {
  helper?: string;
  write?: boolean;
  force?: boolean;
}

function readFile(file: string): string | undefined {
  try {
    if (!statSync(file).isFile()) return undefined;
  } catch {
    return undefined;
  }
  return readText(file);
}

function workingFolder(): string {
  return realpathSync.native('.');
}

function shown(file: string): string {
  return relative(workingFolder(), file).split(sep).join('/');
}

function tell(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

function printDiff({ file, before, after }: FileChange): void {
  const from = before === undefined ? '/dev/null' : `a/${shown(file)}`;
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
  const patch = createTwoFilesPatch(from, `b/${shown(file)}`, before ?? '', after, undefined, undefined, options);
  // Tabs and line ends must stay for the patch to apply.
  process.stdout.write(patch.replace(/(?:[^\t\r\n]|\r(?!\n))+/g, printable));
}

function carryOut(plan: (options: ApplyOptions) => FileChange[], flags: { helper?: string; write?: boolean }): void {
  let changes: FileChange[];
  try {
    changes = plan({ root: workingFolder(), helper: flags.helper, readFile });
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
  if (changes.length === 0) return tell('There is nothing to change.');
  if (!flags.write) {
    changes.forEach(printDiff);
    return tell('Nothing was written. Add --write to make these changes.');
  }
  writeChanges(changes);
  for (const { file, before } of changes) tell(`${before === undefined ? 'Created' : 'Changed'} ${shown(file)}`);
}

/** Prints what speaks against each function, and stops at an unsafe one unless forced. */
async function checkSafety(requests: ApplyRequest[], { force }: ApplyFlags): Promise<void> {
  const checker = (await import('../safety')).createSafetyChecker({ root: workingFolder() });
  const unsafe: string[] = [];
  for (const { file, name } of requests) {
    const { verdict, reasons } = checker.check(file, name);
    if (verdict === 'safe') continue;
    const lines = safetyLines({
      verdict,
      reasons: reasons.map((reason) => ({ ...reason, file: shown(reason.file) })),
    });
    [`${shown(file)}#${name}`, ...lines.map((line) => `  ${line}`)].forEach(tell);
    if (verdict === 'unsafe') unsafe.push(name);
  }
  if (unsafe.length > 0 && !force) {
    throw new UsageError(`A cache could change what the program does: ${unsafe.join(', ')}. Add --force to go on.`);
  }
}

async function apply(specs: string[], flags: ApplyFlags, command: Command): Promise<void> {
  const chosen = specs.map(resolveCacheable).map((resolved) => ({ ...resolved, applied: appliedSettings(resolved) }));
  const requests = chosen.map((resolved) => ({
    file: resolved.file,
    name: resolved.fn.name,
    ...settingsFor(resolved, command),
  }));
  const added = requests.filter((_, index) => !chosen[index].applied);
  await checkSafety(added, flags);
  carryOut((options) => planApply(requests, options), flags);
}

function remove(specs: string[], flags: { write?: boolean }): void {
  const requests = specs.map(resolveFunction).map(({ file, fn }) => ({ file, name: fn.name }));
  carryOut((options) => planRemove(requests, options), flags);
}

export function registerApply(program: Command): void {
  const WRITE = 'change the files instead of printing a diff';
  addCacheOptions(program.command('apply'), 'maxsize')
    .description('write a cache into the source')
    .argument('<FN...>', 'FILE#NAME or FILE:LINE')
    .option('--helper <file>', 'where the helper goes (default: memoize.ts or .js among the sources)')
    .option('--write', WRITE)
    .option('--force', 'memoize a function even if it is unsafe')
    .action(apply);
  program
    .command('remove')
    .description('take an applied cache out of the source')
    .argument('<FN...>', 'FILE#NAME or FILE:LINE')
    .option('--write', WRITE)
    .action(remove);
}
