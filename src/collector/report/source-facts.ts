// What a report needs from the source itself. Loaded on first use, since it brings the parser.
import { readFileSync } from 'node:fs';
import type { Safety } from '../../protocol/safety';
import { decodeText } from '../../source/encoding';
import { listFunctions } from '../../source/functions';
import { parseSource } from '../../source/parse';
import { createSafetyChecker } from '../../safety';

export interface SourceFacts {
  safety: Safety;
  line?: number;
}

export type ReadFacts = (file: string, name: string, withLine: boolean) => SourceFacts;

function lineOf(file: string, name: string): number | undefined {
  try {
    return listFunctions(parseSource(decodeText(readFileSync(file)).text, file)).find((fn) => fn.name === name)?.line;
  } catch {
    return undefined;
  }
}

/** A reader keeps the files that it has read. */
export function createFactReader(): ReadFacts {
  const checker = createSafetyChecker();
  return (file, name, withLine) => ({
    safety: checker.check(file, name),
    line: withLine ? lineOf(file, name) : undefined,
  });
}
