import { InvalidArgumentError, Option } from 'commander';
import { KEY_KINDS, POLICIES, parseMaxsize } from '../protocol/settings';

/** A wrong call. It exits 2, before anything runs. */
export class UsageError extends Error {}

/** Commander turns a parsed `null` into an empty string, so unbounded is kept as this word. */
export type MaxsizeArgument = number | 'unbounded';

export function toMaxsize(argument: MaxsizeArgument): number | null {
  return argument === 'unbounded' ? null : argument;
}

function parseMaxsizeArgument(text: string): MaxsizeArgument {
  try {
    return parseMaxsize(text) ?? 'unbounded';
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
}

/** Read its value with `toMaxsize`. */
export function maxsizeOption(): Option {
  return new Option('--maxsize <N>', 'entries that the cache holds, or "unbounded"').argParser(parseMaxsizeArgument);
}

export function keyOption(): Option {
  return new Option('--key <kind>', 'how arguments are compared').choices(KEY_KINDS).default('identity');
}

export function policyOption(): Option {
  return new Option('--policy <name>', 'which entry is evicted').choices(POLICIES).default('lru');
}

export function repeatedOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser((value, earlier: string[] = []) => [...earlier, value]);
}

export function sizesOption(description = 'sizes to add to every curve'): Option {
  return new Option('--at <N,N,...>', description).argParser((text, earlier: number[] = []) => [
    ...earlier,
    ...text.split(',').map((part) => {
      const size = parseMaxsizeArgument(part.trim());
      if (size === 'unbounded') throw new InvalidArgumentError('Each size must be a whole number from 0 up.');
      return size;
    }),
  ]);
}

export function toleranceOption(): Option {
  const description = "the percentage of an unbounded cache's hits that the recommended size may lose (default: 5)";
  return new Option('--tolerance <percent>', description).argParser((text) => {
    if (!/^\d+(\.\d+)?$/.test(text) || Number(text) > 100) throw new InvalidArgumentError('It must be from 0 to 100.');
    return Number(text) / 100;
  });
}
