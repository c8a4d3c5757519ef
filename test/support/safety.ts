// Tables of small programs with the verdict that each must get.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import type { Safety } from '../../src/protocol/safety';
import type { CacheSettings } from '../../src/protocol/settings';
import { checkSafety } from '../../src/safety';
import { useProjects } from './projects';

export interface VerdictCase extends Partial<CacheSettings> {
  /** By default `f`. */
  name?: string;
  /** The name of the file that holds the source. By default `a.ts`. */
  file?: string;
  /** Other files of the workspace. */
  files?: Record<string, string>;
}

const KINDS = ['argument-unchanged', 'result-unchanged', 'state-unchanged', 'path-not-taken', 'unfollowed'];

/** Such as `unknown: logging if path-not-taken`. `if` says that a run can verify it, and `and` that none can. */
export function summarize({ verdict, reasons, conditions = [], conditional }: Safety): string {
  const kinds = [...new Set(reasons.map(({ kind }) => kind))].join(', ');
  const link = verdict === 'safe' || conditional ? 'if' : 'and';
  const provisos =
    conditions.length > 0
      ? ` ${link} ${KINDS.filter((kind) => conditions.some((each) => each.kind === kind)).join(', ')}`
      : '';
  return `${verdict}${kinds && `: ${kinds}`}${provisos}`;
}

/** Call inside `describe`. */
export function itJudges(cases: Record<string, [expected: string, source: string, options?: VerdictCase]>): void {
  const project = useProjects();
  for (const [title, [expected, source, options = {}]] of Object.entries(cases)) {
    it(title, () => {
      const { name = 'f', file = 'a.ts', files, ...settings } = options;
      const safety = checkSafety(
        join(project({ 'package.json': '{}', ...files, [file]: source }), file),
        name,
        settings,
      );
      const summary = summarize(safety);
      assert.equal(summary, expected, [summary, ...safety.reasons.map(({ message }) => message)].join('\n'));
    });
  }
}
