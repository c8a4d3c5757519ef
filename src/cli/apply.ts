import { Option, type Command } from 'commander';
import { planApply, planRemove, type ApplyOptions, type ApplyRequest, type FileChange } from '../apply';
import { buildOutputProblem } from '../apply/build-output';
import { readFromDisk } from '../apply/read-file';
import { newTypeError } from '../apply/type-check';
import { isUnsafe, safetyLines } from '../present/safety';
import { ACCEPT_LEVELS, type AcceptLevel } from '../protocol/optimization';
import { mapSafetyFiles } from '../protocol/safety';
import { CACHE_SETTING_DEFINITIONS, sameCache, type CacheKind } from '../protocol/settings';
import { SafetyThread } from '../safety/client';
import { requestsFromReport } from './apply-report';
import { cacheKindOption, helperOption, printOrWrite, shown, tell, workingFolder, writeOption } from './changes';
import { resolveCacheable, resolveFunction } from './resolve';
import { addCacheOptions, appliedSettings, settingsFor } from './settings';
import { UsageError } from './usage';

interface Flags {
  helper?: string;
  cache?: CacheKind;
  write?: boolean;
  force?: boolean;
  from?: string;
  accept?: AcceptLevel;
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

/** Prints what speaks against each function, and stops at an unsafe one unless forced. Adds their verdicts. */
async function checkSafety(requests: ApplyRequest[], { force }: Flags): Promise<void> {
  const checker = new SafetyThread(__dirname, { root: workingFolder() });
  const unsafe: string[] = [];
  for (const request of requests) {
    const safety = mapSafetyFiles(await checker.check(request, request), shown);
    request.safety = safety;
    if (safety.verdict === 'safe' && !safety.conditions?.length) continue;
    [`${shown(request.file)}#${request.name}`, ...safetyLines(safety).map((line) => `  ${line}`)].forEach(tell);
    if (isUnsafe(safety)) unsafe.push(request.name);
  }
  checker.close();
  if (unsafe.length > 0 && !force) {
    throw new UsageError(`A cache could change what the program does: ${unsafe.join(', ')}. Add --force to go on.`);
  }
}

async function requestsFromFlags(specs: string[], flags: Flags, command: Command): Promise<ApplyRequest[]> {
  if (specs.length === 0) throw new UsageError('Name a function, as FILE#NAME or FILE:LINE, or a report with --from.');
  if (flags.accept) throw new UsageError('--accept picks among the caches of a report, so it needs --from.');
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
  return requests;
}

async function apply(specs: string[], flags: Flags, command: Command): Promise<void> {
  const { requests, cache } =
    flags.from === undefined
      ? { requests: await requestsFromFlags(specs, flags, command), cache: undefined }
      : await requestsFromReport(flags.from, specs, flags.accept);
  const options = optionsFor({ ...flags, cache: flags.cache ?? cache });
  const buildOutput = requests.map(({ file }) => buildOutputProblem(file, options.root)).find(Boolean);
  if (buildOutput && !flags.force) throw new UsageError(`${buildOutput} If it is a source after all, add --force.`);
  const changes = planned(() => planApply(requests, options));
  const typeError = newTypeError(changes);
  if (typeError) {
    const problem = `The edit would not compile: ${typeError}`;
    if (!flags.force) throw new UsageError(`${problem} Add a type annotation, or --force and mend the edit.`);
    tell(`Warning: ${problem}`);
  }
  printOrWrite(changes, flags.write);
}

function remove(specs: string[], flags: Flags): void {
  const requests = specs.map(resolveFunction).map(({ file, fn }) => ({ file, name: fn.name }));
  printOrWrite(
    planned(() => planRemove(requests, optionsFor(flags))),
    flags.write,
  );
}

export function registerApply(program: Command): void {
  const command = addCacheOptions(program.command('apply'), 'maxsize');
  const settings = CACHE_SETTING_DEFINITIONS.map(([, { flag }]) => new Option(flag).attributeName());
  command
    .description('write a cache into the source')
    .argument('[FN...]', 'FILE#NAME or FILE:LINE')
    .addOption(new Option('--from <REPORT>', 'write the caches that Optimize kept, or those named').conflicts(settings))
    .on('option:from', () => command.options.forEach((option) => option.makeOptionMandatory(false)))
    .addOption(new Option('--accept <level>', 'with --from: take the verified caches too').choices(ACCEPT_LEVELS))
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
