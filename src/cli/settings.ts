import type { Command } from 'commander';
import type { KeyKind, Policy, Settings } from '../protocol/settings';
import { findApplied } from '../source/apply';
import { readText } from '../source/encoding';
import type { ResolvedFunction } from './resolve';
import { toMaxsize, type MaxsizeArgument } from './usage';

type CacheSettings = Omit<Settings, 'mode'>;

interface CacheFlags {
  maxsize: MaxsizeArgument;
  key: KeyKind;
  policy: Policy;
}

/** The settings of the cache that the function has in its source, if it has one. */
export function appliedSettings({ file, fn }: ResolvedFunction): CacheSettings | undefined {
  const applied = findApplied(readText(file), file).find(({ name }) => name === fn.name);
  return applied && { maxsize: applied.maxsize, key: applied.key, policy: applied.policy };
}

/** What the call names comes first, then what the source has, then the defaults. */
export function settingsFrom(command: Command, applied?: CacheSettings): CacheSettings {
  const { maxsize, key, policy } = command.opts<CacheFlags>();
  const flags = { maxsize: toMaxsize(maxsize), key, policy };
  const pick = <K extends keyof CacheSettings>(name: K): CacheSettings[K] =>
    (applied && command.getOptionValueSource(name) === 'default' ? applied : flags)[name];
  return { maxsize: pick('maxsize'), key: pick('key'), policy: pick('policy') };
}
