// The model-labelled functions: a comment `// safe` or `// unsafe: KIND` stands on the line above each.
// Where the check only has a doubt, the comment ends in `(unknown)`.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Safety } from '../../src/protocol/safety';
import { functionAtLine, listFunctions } from '../../src/source/functions';
import { parseSource } from '../../src/source/parse';
import { createSafetyChecker } from '../../src/safety';

export interface Judged {
  /** Within the batch's folder. */
  file: string;
  name: string;
  label: 'safe' | 'unsafe';
  kind?: string;
  /** The verdict that it must get. */
  expected: Safety['verdict'];
  safety: Safety;
}

export const LABELLED = join(__dirname, '../fixtures/labelled');
export const BATCHES = ['basics', 'shop', 'built-ins', 'web-app'];

export function judgeBatch(batch: string, order = <T>(items: T[]): T[] => items): Judged[] {
  const root = join(LABELLED, batch);
  const checker = createSafetyChecker({ root });
  const labelled = readdirSync(root)
    .filter((name) => /\.[cm]?[jt]sx?$/.test(name))
    .flatMap((file) => {
      const text = readFileSync(join(root, file), 'utf8');
      const functions = listFunctions(parseSource(text, file));
      return text.split('\n').flatMap((line, index) => {
        const [, label, kind, doubt] = /^\s*\/\/ (safe|unsafe)(?:: ([\w-]+))?(?: \((unknown)\))?\s*$/.exec(line) ?? [];
        if (!label) return [];
        const { name } = functionAtLine(functions, index + 2)!;
        return { file, name, label: label as Judged['label'], kind, expected: (doubt ?? label) as Judged['expected'] };
      });
    });
  return order(labelled).map((fn) => ({ ...fn, safety: checker.check(join(root, fn.file), fn.name) }));
}
