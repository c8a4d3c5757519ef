// The model-labelled functions: a comment `// safe` or `// unsafe: KIND` stands on the line above each.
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
  safety: Safety;
}

export const LABELLED = join(__dirname, '../fixtures/labelled');
export const BATCHES = ['first', 'second', 'third', 'fourth'];

export function judgeBatch(batch: string, order = <T>(items: T[]): T[] => items): Judged[] {
  const root = join(LABELLED, batch);
  const checker = createSafetyChecker({ root });
  const labelled = readdirSync(root)
    .filter((name) => /\.[cm]?[jt]sx?$/.test(name))
    .flatMap((file) => {
      const text = readFileSync(join(root, file), 'utf8');
      const functions = listFunctions(parseSource(text, file));
      return text.split('\n').flatMap((line, index) => {
        const [, label, kind] = /^\s*\/\/ (safe|unsafe)(?:: ([\w-]+))?\s*$/.exec(line) ?? [];
        if (!label) return [];
        return { file, name: functionAtLine(functions, index + 2)!.name, label: label as Judged['label'], kind };
      });
    });
  return order(labelled).map((fn) => ({ ...fn, safety: checker.check(join(root, fn.file), fn.name) }));
}
