import { isAbsolute } from 'node:path';
import picomatch from 'picomatch';
import { pathKey } from '../protocol/paths';
import type { SuggestScope } from '../protocol/plan';
import { realPath } from '../source/real-path';

/** Turns globs into expressions over absolute paths. A glob also covers what lies in a folder that it matches. */
export function compileScope(scope: SuggestScope): SuggestScope {
  const folders = scope.folders.map(realPath);
  const compile = (globs: string[]): string[] =>
    globs.flatMap((text) => {
      const glob = pathKey(text, process.platform).replace(/^\.\/|\/$/g, '');
      const anywhere = glob.includes('/') ? glob : `**/${glob}`;
      const sources = [anywhere, `${anywhere}/**`].map((each) => picomatch.makeRe(each, { dot: true }).source);
      if (isAbsolute(text)) return sources;
      return folders.flatMap((folder) => {
        const prefix = pathKey(folder, process.platform)
          .replace(/\/$/, '')
          .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
        return sources.map((source) => `^${prefix}/(?:${source.replaceAll('(?:^|', '(?:|').replace(/^\^/, '')})`);
      });
    });
  return { folders, include: compile(scope.include), exclude: compile(scope.exclude) };
}
