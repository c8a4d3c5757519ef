// The next build would overwrite an edit to its output, so a cache belongs in the source.
import { parseTsconfig } from 'get-tsconfig';
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { ancestors, isInNodeModules, isInside } from './project';

const SCRIPT = /\.([cm]?)js$/;

function outDirsIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => /^[jt]sconfig.*\.json$/.test(name))
      .flatMap((name) => parseTsconfig(join(folder, name)).compilerOptions?.outDir ?? [])
      .map((outDir) => resolve(folder, outDir))
      .filter((outDir) => outDir !== folder);
  } catch {
    // The compiler could not build from this folder either.
    return [];
  }
}

function isIgnoredByGit(path: string, cwd: string): boolean {
  return spawnSync('git', ['check-ignore', '--quiet', '--', path], { cwd, windowsHide: true }).status === 0;
}

/** Why a file must not be edited, and what to do instead. */
export function buildOutputProblem(file: string, root: string): string | undefined {
  const shown = (path: string): string => relative(root, path).split(sep).join('/');
  // An installed package has a warning of its own, and may be patched on purpose.
  if (isInNodeModules(relative(root, file))) return undefined;
  const advice = 'rebuild with --sourceMap, and the cache goes into the source.';
  if (SCRIPT.test(file)) {
    const outDir = ancestors(file)
      .flatMap(outDirsIn)
      .find((folder) => isInside(folder, file) && !isInside(folder, root) && folder !== root);
    if (outDir) return `${shown(outDir)} is tsc's outDir: ${advice}`;
    const source = ['.$1ts', '.tsx'].map((extension) => file.replace(SCRIPT, extension)).find(existsSync);
    if (source) return `${shown(file)} is compiled from ${shown(source)}: ${advice}`;
  }
  // A project may lie in a folder that an outer repository ignores as a whole.
  if (!isIgnoredByGit(file, dirname(file)) || isIgnoredByGit(root, dirname(file))) return undefined;
  return `Git ignores ${shown(file)}, so it is taken for build output. Turn source maps on in the build, and the cache goes into the source.`;
}
