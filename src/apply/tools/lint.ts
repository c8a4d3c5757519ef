import { rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { FOR_THE_CACHE } from '../directives';
import { toolFor, type Tool } from './find';

/** Biome's name for a comment that excuses nothing. ESLint has none. */
export const UNUSED_DIRECTIVE = 'suppressions/unused';

export interface Problem {
  linter: 'eslint' | 'biome';
  rule: string;
  /** From 1. */
  line: number;
  fix?: { range: [start: number, end: number]; text: string };
}

type Message = Pick<Problem, 'line' | 'fix'> & { ruleId: string | null; message: string };

function eslintProblems(eslint: Tool, file: string, text: string): Problem[] {
  const ended = eslint.run(['--stdin', '--stdin-filename', file, '--format', 'json'], text);
  // With 2, the linter itself has failed, which says nothing about the edit.
  if (!ended || ended.code > 1 || !ended.stdout.startsWith('[')) return [];
  const [result] = JSON.parse(ended.stdout) as ({ messages: Message[] } | undefined)[];
  return (result?.messages ?? []).flatMap(({ ruleId, message, line, fix }) => {
    const rule = message.startsWith('Unused eslint-disable') ? UNUSED_DIRECTIVE : ruleId;
    return rule ? [{ linter: 'eslint', rule, line, fix }] : [];
  });
}

/** Biome reports nothing for its standard input, so it gets a file beside the real one, with the same ending. */
function biomeProblems(biome: Tool, file: string, text: string): Problem[] {
  const copy = join(dirname(file), `memoscope${process.pid}-${basename(file)}`);
  try {
    writeFileSync(copy, text, { flag: 'wx' });
  } catch {
    // The folder is read-only, or does not exist yet.
    return [];
  }
  try {
    const { stdout = '' } = biome.run(['lint', '--reporter=github', '--max-diagnostics=none', copy]) ?? {};
    const reports = stdout.matchAll(/^::(?:error|warning) title=((?:lint|suppressions)\/[^,]+),.*?,line=(\d+)/gm);
    return [...reports].map(([, rule, line]) => ({ linter: 'biome', rule, line: Number(line) }));
  } finally {
    rmSync(copy, { force: true });
  }
}

/** What the project's ESLint and Biome find in a text that stands in the place of the file. */
export function problemsIn(file: string, text: string): Problem[] {
  const [eslint, biome] = [toolFor('eslint', file), toolFor('biome', file)];
  return [...(eslint ? eslintProblems(eslint, file, text) : []), ...(biome ? biomeProblems(biome, file, text) : [])];
}

/** With the linter's own fixes, as far as they do not overlap. */
export function fixed(text: string, problems: Problem[]): string {
  const fixes = problems.flatMap(({ fix }) => fix ?? []).sort((a, b) => b.range[0] - a.range[0]);
  let [result, limit] = [text, Infinity];
  for (const { range, text: code } of fixes) {
    if (range[1] >= limit) continue;
    result = result.slice(0, range[0]) + code + result.slice(range[1]);
    limit = range[0];
  }
  return result;
}

/** With a comment for each problem that tells the linter to let it be: above its line, or once for a whole file. */
export function excused(text: string, problems: Problem[], eol: string, scope: 'line' | 'file'): string {
  const lines = text.split(/(?<=\n)/);
  const lineOf = (problem: Problem): number => (scope === 'file' ? 1 : problem.line);
  for (const line of new Set(problems.map(lineOf))) {
    const rulesOf = (linter: Problem['linter']): string[] => [
      ...new Set(problems.filter((each) => lineOf(each) === line && each.linter === linter).map(({ rule }) => rule)),
    ];
    const rules = rulesOf('eslint').join(', ');
    const comments = [
      ...rulesOf('biome').map((rule) => `// biome-ignore${scope === 'file' ? '-all' : ''} ${rule}: ${FOR_THE_CACHE}`),
      ...(rules
        ? [
            scope === 'file'
              ? `/* eslint-disable ${rules} */`
              : `// eslint-disable-next-line ${rules} -- ${FOR_THE_CACHE}`,
          ]
        : []),
    ];
    const indentation = /^[ \t]*/.exec(lines[line - 1])![0];
    lines[line - 1] = comments.map((comment) => indentation + comment + eol).join('') + lines[line - 1];
  }
  return lines.join('');
}

/** A directive that was copied to where its code went may be needed in only one of the two places. */
export function withoutUnusedCopies(text: string, problems: Problem[]): string {
  const lines = text.split(/(?<=\n)/);
  for (const { line } of problems.filter(({ rule }) => rule === UNUSED_DIRECTIVE)) {
    const comment = lines[line - 1].trim();
    if (comment.startsWith('/') && lines.filter((other) => other.trim() === comment).length > 1) lines[line - 1] = '';
  }
  return lines.join('');
}
