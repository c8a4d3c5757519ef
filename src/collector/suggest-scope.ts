import { readdirSync } from 'node:fs';
import { isAbsolute, join, parse } from 'node:path';
import picomatch from 'picomatch';
import { pathKey } from '../protocol/paths';
import type { SuggestScope } from '../protocol/plan';
import { realPath } from '../source/real-path';

function escaped(folder: string): string {
  return pathKey(folder, process.platform)
    .replace(/\/$/, '')
    .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Expressions for the paths that a glob matches, counted from a folder. */
function within(folder: string, glob: string): string[] {
  return [glob, `${glob}/**`]
    .map((each) => picomatch.makeRe(each, { dot: true }).source)
    .map((source) => `^${escaped(folder)}/(?:${source.replaceAll('(?:^|', '(?:|').replace(/^\^/, '')})`);
}

/** Programs load files by their real paths, so a glob also stands for what its symbolic links lead to. */
function throughLinks(path: string, steps: string[]): string[] {
  const real = realPath(path);
  const here = real === path ? [] : steps.length > 0 ? within(real, steps.join('/')) : [`^${escaped(real)}(/|$)`];
  const [step, ...rest] = steps;
  if (step === undefined || step.includes('**')) return here;
  const names = picomatch.scan(step).isGlob
    ? namesIn(real).filter((name) => picomatch.isMatch(name, step, { dot: true }))
    : [step];
  return [...here, ...names.flatMap((name) => throughLinks(join(real, name), rest))];
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    // A glob may name what is not there.
    return [];
  }
}

/** Turns globs into expressions over absolute paths. A glob also covers what lies in a folder that it matches. */
export function compileScope(scope: SuggestScope): SuggestScope {
  const folders = scope.folders.map(realPath);
  const compile = (globs: string[]): string[] =>
    globs.flatMap((text) => {
      const glob = pathKey(text, process.platform).replace(/^\.\/|\/$/g, '');
      if (isAbsolute(text)) {
        const sources = [glob, `${glob}/**`].map((each) => picomatch.makeRe(each, { dot: true }).source);
        const { root } = parse(glob);
        return [...sources, ...throughLinks(root, glob.slice(root.length).split('/'))];
      }
      const anywhere = glob.includes('/') ? glob : `**/${glob}`;
      return folders.flatMap((folder) => [...within(folder, anywhere), ...throughLinks(folder, glob.split('/'))]);
    });
  return { ...scope, folders, include: compile(scope.include), exclude: compile(scope.exclude) };
}
