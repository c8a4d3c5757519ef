import type { CacheSettings } from '../../protocol/settings';

/** A function as the editor needs it: offsets and lines, without the syntax tree. */
export interface OutlinedFunction {
  name: string;
  line: number;
  start: number;
  end: number;
  refusal?: string;
  /** The settings of the cache that Apply wrote around it. */
  applied?: CacheSettings;
  /** The source text, if this is an expression inside a function. */
  expression?: string;
}

export interface Outline {
  functions: OutlinedFunction[];
  /** Only those in functions that hold a listed expression. */
  expressions: OutlinedFunction[];
  /** Why the text cannot be parsed. */
  error?: string;
}

export function outlinedNamed({ functions, expressions }: Outline, name: string): OutlinedFunction | undefined {
  return [...functions, ...expressions].find((candidate) => candidate.name === name);
}

/** The innermost function around an offset or, failing that, the one whose name is on its line. */
export function functionAt<T extends OutlinedFunction>(functions: T[], offset: number, line: number): T | undefined {
  const around = functions.filter(({ start, end }) => start <= offset && offset <= end).at(-1);
  const onLine = functions.find((fn) => fn.line === line && !fn.name.includes('<'));
  // In the indentation before a nested function, the nested one is meant.
  return onLine && (!around || around.line < line) ? onLine : around;
}
