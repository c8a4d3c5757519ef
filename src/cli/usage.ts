import { InvalidArgumentError, Option } from 'commander';
import { parseMaxsize, splitList } from '../protocol/settings';

/** A wrong call. It exits 2, before anything runs. */
export class UsageError extends Error {}

export function parseArgument<T>(parse: (text: string) => T, text: string): T {
  try {
    return parse(text);
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
}

export function repeatedOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser((value, earlier: string[] = []) => {
    if (value === '--') throw new InvalidArgumentError('It needs a value before `--`.');
    return [...earlier, value];
  });
}

export function sizesOption(description = 'sizes to add to every curve'): Option {
  return new Option('--at <N,N,...>', description).argParser((text, earlier: number[] = []) => [
    ...earlier,
    ...splitList(text).map((part) => {
      const size = parseArgument(parseMaxsize, part);
      if (size === null) throw new InvalidArgumentError('Each size must be a whole number from 0 up.');
      return size;
    }),
  ]);
}

export function toleranceOption(usual = 5): Option {
  const description = `the percentage of an unbounded cache's hits that the recommended size may lose (default: ${usual})`;
  return new Option('--tolerance <percent>', description).argParser((text) => {
    if (!/^\d+(\.\d+)?$/.test(text) || Number(text) > 100) throw new InvalidArgumentError('It must be from 0 to 100.');
    return Number(text) / 100;
  });
}
