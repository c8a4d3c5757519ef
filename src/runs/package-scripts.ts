// The scripts of the package that a file belongs to.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface PackageScript {
  name: string;
  text: string;
  /** npm, pnpm or yarn. */
  manager: string;
  cwd: string;
  /** Its name says that it runs the program or its tests. */
  likely: boolean;
}

const LIKELY_NAMES = ['start', 'dev', 'serve', 'test', 'bench'];
const LOCK_FILES = { 'pnpm-lock.yaml': 'pnpm', 'yarn.lock': 'yarn', 'package-lock.json': 'npm' };

export function foldersUpTo(root: string, folder: string): string[] {
  return folder === root || dirname(folder) === folder ? [folder] : [folder, ...foldersUpTo(root, dirname(folder))];
}

function scriptsIn(folder: string): [name: string, text: string][] {
  try {
    const { scripts } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').replace(/^\uFEFF/, ''));
    return Object.entries(scripts).filter((entry): entry is [string, string] => typeof entry[1] === 'string');
  } catch {
    // There is no package here, or it has no scripts.
    return [];
  }
}

/** Those of the nearest package that has any, from `folder` up to `root`. The likely ones come first. */
export function packageScripts(root: string, folder: string): PackageScript[] {
  const folders = foldersUpTo(root, folder);
  const cwd = folders.find((each) => scriptsIn(each).length > 0);
  if (!cwd) return [];
  const locks = folders.flatMap((each) => Object.entries(LOCK_FILES).filter(([name]) => existsSync(join(each, name))));
  const manager = locks[0]?.[1] ?? 'npm';
  const scripts = new Map(scriptsIn(cwd));
  const isHook = (name: string): boolean => /^(pre|post)/.test(name) && scripts.has(name.replace(/^(pre|post)/, ''));
  const names = new Set([...LIKELY_NAMES.filter((name) => scripts.has(name)), ...scripts.keys()]);
  return [...names]
    .filter((name) => !isHook(name))
    .map((name) => ({ name, text: scripts.get(name)!, manager, cwd, likely: LIKELY_NAMES.includes(name) }));
}

/** The line that runs the package's tests, unless its script is the one of `npm init`, which only fails. */
export function testCommand(root: string, folder: string): string | undefined {
  const script = packageScripts(root, folder).find(({ name }) => name === 'test');
  return script && !script.text.includes('no test specified') ? `${script.manager} test` : undefined;
}
