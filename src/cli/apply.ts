import type { Command } from 'commander';
import { offersLruCache, planApply, planRemove, type ApplyOptions, type ApplyRequest, type FileChange } from '../apply';
import { readFromDisk } from '../apply/read-file';
import { newTypeError } from '../apply/type-check';
import { safetyLines } from '../present/safety';
import { mapSafetyFiles } from '../protocol/safety';
import { sameCache, type CacheKind } from '../protocol/settings';
import { SafetyThread } from '../safety/client';
import { cacheKindOption, helperOption, printOrWrite, shown, tell, workingFolder, writeOption } from './changes';
import { resolveCacheable, resolveFunction } from './resolve';
import { addCacheOptions, appliedSettings, settingsFor } from './settings';
import { UsageError } from './usage';

interface Flags {
  helper?: string;
  cache?: CacheKind;
  write?: boolean;
  force?: boolean;
}

function planned(plan: () => FileChange[]): FileChange[] {
  try {
    return plan();
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

function optionsFor({ helper, cache }: Flags): ApplyOptions {
  return { root: workingFolder(), helper, cache, readFile: readFromDisk };
}

/** Prints what speaks against each function, and stops at an unsafe one unless forced. Adds their conditions. */
async function checkSafety(requests: ApplyRequest[], { force }: Flags): Promise<void> {
  const checker = new SafetyThread(__dirname, { root: workingFolder() });
  const unsafe: string[] = [];
  for (const request of requests) {
    const safety = mapSafetyFiles(await checker.check(request, request), shown);
    request.conditions = safety.conditions?.map(({ message }) => message) ?? [];
    if (safety.verdict === 'safe' && request.conditions.length === 0) continue;
    [`${shown(request.file)}#${request.name}`, ...safetyLines(safety).map((line) => `  ${line}`)].forEach(tell);
    if (safety.verdict === 'unsafe') unsafe.push(request.name);
  }
  checker.close();
  if (unsafe.length > 0 && !force) {
    throw new UsageError(`A cache could change what the program does: ${unsafe.join(', ')}. Add --force to go on.`);
  }
}

async function apply(specs: string[], flags: Flags, command: Command): Promise<void> {
  const chosen = specs.map(resolveCacheable);
  const requests = chosen.map((resolved): ApplyRequest => ({
    file: resolved.file,
    name: resolved.fn.name,
    ...settingsFor(resolved, command),
  }));
  const changesVerdict = (request: ApplyRequest, index: number): boolean => {
    const applied = appliedSettings(chosen[index]);
    return !applied || !sameCache(applied, request, 'maxsize', 'policy');
  };
  await checkSafety(requests.filter(changesVerdict), flags);
  const options = optionsFor(flags);
  const changes = planned(() => planApply(requests, options));
  const typeError = newTypeError(changes);
  if (typeError) {
    const problem = `The edit would not compile: ${typeError}`;
    if (!flags.force) throw new UsageError(`${problem} Add a type annotation, or --force and mend the edit.`);
    tell(`Warning: ${problem}`);
  }
  printOrWrite(changes, flags.write);
  if (!flags.cache && changes.some(({ before }) => before === undefined) && offersLruCache(requests[0].file, options)) {
    tell('The project depends on lru-cache. With --cache lru-cache, the edit uses it and needs no helper.');
  }
}

function remove(specs: string[], flags: Flags): void {
  const requests = specs.map(resolveFunction).map(({ file, fn }) => ({ file, name: fn.name }));
  printOrWrite(
    planned(() => planRemove(requests, optionsFor(flags))),
    flags.write,
  );
}

export function registerApply(program: Command): void {
  addCacheOptions(program.command('apply'), 'maxsize')
    .description('write a cache into the source')
    .argument('<FN...>', 'FILE#NAME or FILE:LINE')
    .addOption(cacheKindOption())
    .addOption(helperOption())
    .addOption(writeOption())
    .option('--force', 'memoize a function even if it is unsafe')
    .action(apply);
  program
    .command('remove')
    .description('take an applied cache out of the source')
    .argument('<FN...>', 'FILE#NAME or FILE:LINE')
    .addOption(writeOption())
    .action(remove);
}
