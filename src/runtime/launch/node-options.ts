import { readFileSync } from 'node:fs';
import { basename, dirname, resolve, sep } from 'node:path';
import { parseEnv } from 'node:util';
import { attempt } from '../loader/log';

const PLAN_STEP = /[\\/]run~([\w-]+)[\\/]+\.\.[\\/]/;

function quoted(value: string): string {
  return `"${value.replace(/["\\]/g, '\\$&')}"`;
}

/**
 * The preload's path, with the plan's path spelled in a step that `..` takes back. A task runner such as Turborepo
 * passes on NODE_OPTIONS and drops our own variable. A file in the run's folder would not do: once that is removed,
 * Node would refuse to start.
 */
export function preloadPath(preloadFile: string, planFile: string): string {
  const step = `run~${Buffer.from(planFile).toString('base64url')}`;
  return [dirname(preloadFile), step, '..', basename(preloadFile)].join(sep);
}

export function planFileIn(options: string | undefined): string | undefined {
  const step = PLAN_STEP.exec(options ?? '')?.[1];
  return step && Buffer.from(step, 'base64url').toString();
}

export function requireOption(path: string): string {
  return `--require ${quoted(path)}`;
}

/** As Node splits NODE_OPTIONS. */
export function splitOptions(options = ''): string[] {
  const words = options.match(/(?:[^ "]|"(?:\\.|[^"\\])*")+/gs) ?? [];
  return words.map((word) => word.replace(/"((?:\\.|[^"\\])*)"/gs, (_, text: string) => text.replace(/\\(.)/gs, '$1')));
}

/** The values of a flag, in either spelling. */
export function valuesOf(flag: RegExp, words: string[]): string[] {
  return words.flatMap((word, index) => {
    const [name, value = words[index + 1]] = word.split(/=(.*)/s);
    return flag.test(name) && value !== undefined ? [value] : [];
  });
}

/** Next 15 joins the paths of several `--require` flags into one, which no process can load. */
export function separateRequires(options: string, inherited: string | undefined): string {
  const paths = valuesOf(/^--require$/, splitOptions(inherited));
  if (paths.length < 2) return options;
  return options.replace(`--require=${quoted(paths.join(' '))}`, () => paths.map(requireOption).join(' '));
}

/** What Node would take from the `--env-file`s among its arguments, were NODE_OPTIONS not set. */
export function optionsInEnvFiles(args: string[], cwd = '.'): string | undefined {
  const inFile = (file: string): string | undefined =>
    (parseEnv(readFileSync(resolve(cwd, file), 'utf8')) as NodeJS.Dict<string>).NODE_OPTIONS;
  return valuesOf(/^--env-file(-if-exists)?$/, args)
    .map((file) => attempt(file, () => inFile(file)))
    .findLast((options) => options !== undefined);
}
