import type { BlockStatement, Node } from '@babel/types';
import type MagicString from 'magic-string';
import type { Document } from './document';
import { dedent, indent, indentAt, outerRange, previousTokenEnd, skipSpaceBack, startsLine, unitOf } from './layout';

/** The lines of a new block. The last one goes on into the expression, and `closing` follows that. */
export interface BlockText {
  lines: string[];
  closing: string;
}

/** Gives an arrow's expression a block. One that began on its own line keeps it, inside parentheses. */
export function expandArrow(doc: Document, text: MagicString, arrow: Node & { body: Node }, block: BlockText): void {
  const [start, end] = outerRange(doc, arrow.body, arrow.end!);
  const arrowEnd = previousTokenEnd(doc, start);
  const keepsLine = startsLine(doc, start);
  const outer = indentAt(doc, arrow.start!);
  const lineBreak = doc.eol + outer + doc.indentUnit;
  const head = `{${lineBreak}${block.lines.join(doc.semicolon + lineBreak)}`;
  const tail = `${doc.semicolon}${doc.eol}${outer}}`;
  indent(doc, text, arrow.body, [keepsLine ? arrowEnd : start, end], doc.indentUnit);
  if (!keepsLine) {
    text.appendLeft(start, head).appendLeft(end, block.closing + tail);
  } else if (block.closing) {
    text.appendLeft(arrowEnd, ` ${head.trimEnd()}`).appendLeft(end, lineBreak + block.closing + tail);
  } else {
    text.appendLeft(arrowEnd, ` ${head}(`).appendLeft(end, `${lineBreak})${tail}`);
  }
}

/** Makes the text between `start` and `end`, which holds `value`, all of an arrow's body again. */
export function collapseArrow(
  doc: Document,
  text: MagicString,
  block: BlockStatement,
  value: Node,
  range: number[],
): void {
  const [start, end] = range;
  const from = startsLine(doc, start) ? previousTokenEnd(doc, start) : start;
  text.remove(from === start ? block.start! : skipSpaceBack(doc, block.start!), from).remove(end, block.end!);
  dedent(doc, text, value, [from, end], unitOf(doc, block, block.body[0].start!));
  // A formatter may have taken away the parentheses that keep an object from reading as a block.
  if (doc.text[start] === '{') text.appendRight(start, '(').appendLeft(end, ')');
}
