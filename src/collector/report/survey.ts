import { isAbsolute } from 'node:path';
import picomatch from 'picomatch';
import { pathKey } from '../../protocol/paths';
import type { Plan } from '../../protocol/plan';
import type { RunOptions } from '../messages';
import { realPath } from './paths';
import type { Profile } from '../record/profile';

/** A caller that leads to this share of a function's calls would save much of the same time. */
const OVERLAP = 0.3;

/** Turns globs into expressions over absolute paths. A glob also covers what lies in a folder that it matches. */
export function planSurvey(survey: NonNullable<RunOptions['survey']>): Plan['survey'] {
  const folders = survey.folders.map(realPath);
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
  return { folders, include: compile(survey.include), exclude: compile(survey.exclude) };
}

/** The share of `callee`'s calls that ran beneath `caller`, at any depth. */
function shareBeneath(caller: Profile, callee: Profile, known: Map<Profile, number>): number {
  if (callee === caller) return 1;
  if (known.has(callee)) return known.get(callee)!;
  known.set(callee, 0);
  let [beneath, all] = [0, 0];
  for (const [profile, { calls }] of callee.callers) {
    all += calls;
    if (profile) beneath += calls * shareBeneath(caller, profile, known);
  }
  known.set(callee, beneath / (all || 1));
  return known.get(callee)!;
}

export function alternativesTo(profile: Profile, candidates: Profile[]): Profile[] {
  const overlaps = (caller: Profile, callee: Profile): boolean => shareBeneath(caller, callee, new Map()) >= OVERLAP;
  return candidates.filter((other) => other !== profile && (overlaps(profile, other) || overlaps(other, profile)));
}
