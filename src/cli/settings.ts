import { Option, type Command } from 'commander';
import { findApplied } from '../apply';
import { CACHE_SETTING_DEFINITIONS, cacheSettingsOf, type CacheSettings } from '../protocol/settings';
import { readText } from '../source/encoding';
import { keyPathProblem, ownerProblem } from '../source/key-paths';
import type { ResolvedFunction } from './resolve';
import { parseArgument, UsageError } from './usage';

/** Gives a command a flag for each of a cache's settings. Read them with `settingsFor`. */
export function addCacheOptions(command: Command, mandatory?: keyof CacheSettings): Command {
  for (const [name, { flag, description, default: usual, choices, parse }] of CACHE_SETTING_DEFINITIONS) {
    const note = usual === undefined || name === mandatory ? '' : `; ${usual} by default`;
    const option = new Option(flag, description + note).makeOptionMandatory(name === mandatory);
    if (choices) option.choices(choices);
    // The text is kept, since Commander would turn a parsed `null` into an empty string.
    if (parse) {
      option.argParser((text) => {
        parseArgument(parse, text);
        return text;
      });
    }
    command.addOption(option);
  }
  return command;
}

/** The settings of the cache that the function has in its source, if it has one. */
export function appliedSettings({ file, fn }: ResolvedFunction): CacheSettings | undefined {
  const applied = findApplied(readText(file), file).find(({ name }) => name === fn.name);
  return applied && cacheSettingsOf(applied);
}

/** What the call names comes first, then what the source has, then the defaults. */
export function settingsFor(resolved: ResolvedFunction, command: Command): CacheSettings {
  const named = CACHE_SETTING_DEFINITIONS.flatMap(([name, { flag, parse }]) => {
    const text: string | true | undefined = command.getOptionValue(new Option(flag).attributeName());
    return text === undefined ? [] : [[name, parse && text !== true ? parse(text) : text]];
  });
  const settings = cacheSettingsOf({ ...appliedSettings(resolved), ...Object.fromEntries(named) });
  const problem = keyPathProblem(resolved.fn, settings.keyBy) ?? ownerProblem(resolved.fn, settings.per);
  if (problem) throw new UsageError(problem);
  return settings;
}
