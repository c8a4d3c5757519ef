// Comments that tell a linter to let the next line be. They go where their code goes.
import type MagicString from 'magic-string';
import type { Document } from './document';
import { indentAt, skipSpace } from './layout';

/** Ends a directive that stands for a cache's own line, and goes with that. */
export const FOR_THE_CACHE = 'the cache needs it';

const NEXT_LINE_DIRECTIVE = /^\s*(eslint-disable-next-line|biome-ignore|oxlint-disable-next-line)\b/;
/** Rules about a function's name, which its moved body does not have. */
const NAMING_RULES = /^[^ ]* (\S*(camelcase|naming|underscore|export)\S*,? *)+(--.*|:.*)?$/i;

function lineStart(doc: Document, offset: number): number {
  return skipSpace(doc, doc.text.lastIndexOf('\n', offset) + 1);
}

/** The user's directives for the code on the line of `offset`. */
export function directivesAbove(doc: Document, offset: number): string[] {
  const start = lineStart(doc, offset);
  const above = doc.ast.comments!.findLast(({ end }) => end! <= start);
  if (!above || skipSpace(doc, above.end!) !== start || lineStart(doc, above.start!) !== above.start) return [];
  if (!NEXT_LINE_DIRECTIVE.test(above.value)) return [];
  const isForCode = !NAMING_RULES.test(above.value.trim()) && !above.value.endsWith(FOR_THE_CACHE);
  return [...directivesAbove(doc, above.start), ...(isForCode ? [doc.source(above)] : [])];
}

/** For code that goes back from the line of `from` to that of `to`, where a linter may have found them unused. */
export function returnDirectives(doc: Document, text: MagicString, from: number, to: number): void {
  const present = directivesAbove(doc, to);
  const missing = directivesAbove(doc, from).filter((directive) => !present.includes(directive));
  text.prependRight(lineStart(doc, to), missing.map((directive) => directive + doc.eol + indentAt(doc, to)).join(''));
}
