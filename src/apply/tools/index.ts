// Fits an edit to the project's own formatter and linter, so that a file that passed them before passes them after.
import { basename } from 'node:path';
import { SOURCE_FILE } from '../../protocol/paths';
import { lineEndOf } from '../document';
import { isUnchanged, sealed } from '../helper-text';
import type { Avoided } from '../inline/style';
import { addedLines, formatted } from './format';
import { excused, fixed, problemsIn, UNUSED_DIRECTIVE, withoutUnusedCopies, type Problem } from './lint';

/** The rules that another spelling of an inline cache satisfies. */
const AVOIDABLE: Record<Avoided, RegExp> = {
  'non-null assertion': /no-non-null-assertion|noNonNullAssertion/,
  'use before definition': /use-before-define|UseBeforeDeclaration/,
  'async without await': /require-await|return-await|useAwait/,
  'if without braces': /curly$|useBlockStatements/,
  'assignment in return': /no-return-assign|noAssignInExpressions/,
};

export interface Text {
  file: string;
  before: string | undefined;
  after: string;
}

export interface Fitting {
  /** The same edit of this file, in a spelling without those things. */
  respelled(avoided: Avoided[]): string | undefined;
  /** Whether the text still has the caches that the edit gave it. */
  isIntact(text: string): boolean;
}

export interface Fitted {
  after: string;
  warning?: string;
}

function isParsable(text: string, isIntact: Fitting['isIntact']): boolean {
  try {
    return isIntact(text);
  } catch {
    return false;
  }
}

/** A helper is ours from its first line to its last, and must still count as unchanged afterwards. */
function fitHelper({ file, after }: Text): string {
  const text = formatted(file, '', after);
  return sealed(excused(text, problemsIn(file, text), lineEndOf(text), 'file'));
}

export function formatChange({ file, before = '', after }: Text, isIntact: Fitting['isIntact']): string {
  const text = SOURCE_FILE.test(file) ? formatted(file, before, after) : after;
  return text === after || isParsable(text, isIntact) ? text : after;
}

export function fitToProject(change: Text, { respelled, isIntact }: Fitting): Fitted {
  const { file, before = '' } = change;
  if (!SOURCE_FILE.test(file)) return { after: change.after };
  if (isUnchanged(change.after)) return { after: fitHelper(change) };
  let known: Problem[] | undefined;
  const newProblems = (text: string): Problem[] => {
    const found = problemsIn(file, text);
    const count = (problems: Problem[], rule: string): number => problems.filter((each) => each.rule === rule).length;
    return found.filter(({ rule }) => count(found, rule) > count((known ??= problemsIn(file, before)), rule));
  };
  const inAddedLines = (text: string, problems: Problem[]): Problem[] => {
    const ours = addedLines(before, text);
    return problems.filter(({ line, rule }) => ours.has(line) && rule !== UNUSED_DIRECTIVE);
  };
  let after = formatChange(change, isIntact);
  let problems = newProblems(after);
  const take = (candidate: string | undefined): void => {
    if (candidate === undefined || candidate === after || !isParsable(candidate, isIntact)) return;
    after = formatChange({ file, before, after: candidate }, isIntact);
    problems = newProblems(after);
  };

  const avoided = (Object.keys(AVOIDABLE) as Avoided[]).filter((what) =>
    problems.some(({ rule }) => AVOIDABLE[what].test(rule)),
  );
  if (avoided.length > 0) take(respelled(avoided));
  take(withoutUnusedCopies(after, problems));
  take(fixed(after, inAddedLines(after, problems)));
  take(excused(after, inAddedLines(after, problems), lineEndOf(after), 'line'));
  const rules = [...new Set(problems.map(({ rule }) => rule))].join(', ');
  return {
    after,
    warning: rules ? `With this edit, the project's linter finds more in ${basename(file)}: ${rules}.` : undefined,
  };
}
