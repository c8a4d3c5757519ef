// Each insertion here has an exact inverse, which is what lets Remove restore a file without any record of it.
import type { BlockStatement, Node } from '@babel/types';
import type MagicString from 'magic-string';
import { walk } from '../source/walk';
import type { Document } from './document';

/** A statement that starts with one of these would continue a line that has no semicolon. */
const CONTINUES_LINE = /[;([`+\-/<]/;
const CACHE_LINE =
  /const \S+ = (\/\*.*?\*\/ )?(new MemoCache|keyedCache)\d*\(.*\);?|var \S*[cC]ache\d*(: \S.* \| undefined)?;?/y;
const LINE_COMMENTS = /(?:[ \t]*(?:\/\/.*|\/\*(?:(?!\*\/).)*\*\/))*(?=[ \t]*(?:\r?\n|$))/y;
/** Comments that speak about the whole file, and must stay above all of its code. */
const FILE_COMMENT = new RegExp(
  '^(/ *<|!|\\s*(eslint-(disable(?!-)|env)|eslint |global ))|' +
    '@(ts-(no)?check|flow|jsx|license|file|module|packageDocumentation|(jest|vitest)-environment)|copyright|SPDX',
  'i',
);

function matchAt(pattern: RegExp, text: string, offset: number): string | undefined {
  pattern.lastIndex = offset;
  return pattern.exec(text)?.[0];
}

export function skipSpace({ text }: Document, offset: number): number {
  return offset + matchAt(/\s*/y, text, offset)!.length;
}

export function skipSpaceBack({ text }: Document, offset: number): number {
  return text.slice(0, offset).trimEnd().length;
}

/** Past any comments that end the line; `undefined` when code follows on it. */
export function endOfLine({ text }: Document, offset: number): number | undefined {
  const comments = matchAt(LINE_COMMENTS, text, offset);
  return comments === undefined ? undefined : offset + comments.length;
}

/** The first token at or after `offset`. */
export function nextToken({ text }: Document, offset: number): number {
  return offset + matchAt(/(?:\s|\/\/.*|\/\*[^]*?\*\/)*/y, text, offset)!.length;
}

/** The end of the last token before `offset`. */
export function previousTokenEnd(doc: Document, offset: number): number {
  const end = skipSpaceBack(doc, offset);
  const comment = doc.ast.comments!.find((candidate) => candidate.start! < end && end <= candidate.end!);
  return comment ? previousTokenEnd(doc, comment.start!) : end;
}

export function indentAt({ text }: Document, offset: number): string {
  return matchAt(/[ \t]*/y, text, offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1)!;
}

/** One step of indentation, as this block has it. `offset` is on one of its lines. */
export function unitOf(doc: Document, block: BlockStatement, offset: number): string {
  return indentAt(doc, offset).slice(indentAt(doc, block.end! - 1).length);
}

export function startsLine({ text }: Document, offset: number): boolean {
  return /^[ \t\uFEFF]*$/.test(text.slice(offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1, offset));
}

/** Where a statement begins, counting its decorators and the comments directly above it. */
export function startWithComments(doc: Document, statement: Node): number {
  const declared = ('declaration' in statement && statement.declaration) || statement;
  const decorator = 'decorators' in declared ? declared.decorators?.[0] : undefined;
  let start = Math.min(statement.start!, decorator?.start ?? Infinity);
  let lacksJsDoc = !/^(Import|Expression)/.test(statement.type);
  for (const comment of doc.ast.comments!.filter(({ end }) => end! <= start).reverse()) {
    const gap = doc.text.slice(comment.end, start);
    const isJsDoc = comment.type === 'CommentBlock' && comment.value.startsWith('*');
    // TypeScript attaches a JSDoc to the next declaration even across blank lines.
    const belongs = /^[ \t]*(\r?\n[ \t]*)?$/.test(gap) || (isJsDoc && lacksJsDoc && !gap.trim());
    if (!belongs || !startsLine(doc, comment.start!) || FILE_COMMENT.test(comment.value)) break;
    if (isJsDoc) lacksJsDoc = false;
    start = comment.start!;
  }
  return start;
}

/** Where the line comments begin that stand directly above an offset. */
export function startWithLineComments(doc: Document, offset: number): number {
  const above = doc.ast.comments!.findLast(({ end }) => end! <= offset);
  const isAdjacent = above?.type === 'CommentLine' && /^\r?\n[ \t]*$/.test(doc.text.slice(above.end, offset));
  const belongs = isAdjacent && startsLine(doc, above.start!) && !FILE_COMMENT.test(above.value);
  return belongs ? startWithLineComments(doc, above.start!) : offset;
}

/** Where a block's own lines begin: past its brace, its directives and a comment on their line. */
export function blockOpening(doc: Document, block: BlockStatement): number {
  const offset = block.directives.at(-1)?.end ?? block.start! + 1;
  return endOfLine(doc, offset) ?? offset;
}

function terminator(doc: Document, offset: number, isInline: boolean): string {
  // A cache below may be removed first, so what follows that counts.
  let next = nextToken(doc, offset);
  for (let cache; (cache = matchAt(CACHE_LINE, doc.text, next));) next = nextToken(doc, next + cache.length);
  return isInline || CONTINUES_LINE.test(doc.text.charAt(next)) ? ';' : doc.semicolon;
}

/** Puts statements in front of the token at `offset`, on lines of their own if it begins one. */
export function insertBefore(doc: Document, text: MagicString, offset: number, statements: string[], gap = ''): void {
  const isInline = !startsLine(doc, offset);
  const end = terminator(doc, offset, isInline) + (isInline ? ' ' : gap + doc.eol + indentAt(doc, offset));
  text.prependLeft(offset, statements.map((statement) => statement + end).join(''));
}

/** Puts a declaration, which may span lines, in front of the token at `offset`. */
export function insertText(doc: Document, text: MagicString, offset: number, code: string, needsEnd = false): void {
  const isInline = !startsLine(doc, offset);
  const end = needsEnd && !code.endsWith(';') ? terminator(doc, offset, isInline) : '';
  text.prependLeft(offset, code + end + (isInline ? ' ' : doc.eol + doc.eol + indentAt(doc, offset)));
}

export function removeInserted(doc: Document, text: MagicString, statement: Pick<Node, 'start' | 'end'>): void {
  text.remove(statement.start!, skipSpace(doc, statement.end!));
}

export function appendAfter(doc: Document, text: MagicString, previous: Node, statement: string): void {
  const lineEnd = endOfLine(doc, previous.end!);
  const offset = lineEnd ?? previous.end!;
  const separator = lineEnd === undefined ? ' ' : doc.eol + indentAt(doc, previous.start!);
  text.appendLeft(offset, separator + statement + terminator(doc, offset, lineEnd === undefined));
}

export function removeAppended(doc: Document, text: MagicString, statement: Node): void {
  const start = skipSpaceBack(doc, statement.start!);
  const line = doc.text.slice(start, statement.start!);
  // After a line comment, the spaces belong to it.
  text.remove(line.includes('\n') ? start + line.search(/\r?\n/) : start, statement.end!);
}

/** The starts of the lines between two offsets that hold code. A line inside a literal is data. */
function codeLines(doc: Document, within: Node, start: number, end: number): number[] {
  const literals: Node[] = [];
  walk({ node: within }, ({ node }) => {
    if (/^(TemplateElement|(String|Directive)Literal)$/.test(node.type)) literals.push(node);
  });
  return [...doc.text.slice(start, end).matchAll(/\n(?=[ \t]*\S)/g)]
    .map(({ index }) => start + index)
    .filter((lineBreak) => !literals.some((literal) => literal.start! <= lineBreak && lineBreak < literal.end!))
    .map((lineBreak) => lineBreak + 1);
}

export function indent(doc: Document, text: MagicString, within: Node, [start, end]: number[], unit: string): void {
  for (const line of codeLines(doc, within, start, end)) text.appendLeft(line, unit);
}

export function dedent(doc: Document, text: MagicString, within: Node, [start, end]: number[], unit: string): void {
  for (const line of codeLines(doc, within, start, end)) {
    if (unit && doc.text.startsWith(unit, line)) text.remove(line, line + unit.length);
  }
}

/** The text of a node, as it reads when its first line has another indentation. */
export function reindented(doc: Document, node: Node, indentation: string): string {
  const current = indentAt(doc, node.start!);
  const lines = codeLines(doc, node, node.start!, node.end!).filter((line) => doc.text.startsWith(current, line));
  const starts = [node.start!, ...lines.map((line) => line + current.length)];
  return starts.map((start, index) => doc.text.slice(start, lines[index] ?? node.end!)).join(indentation);
}

/** The range of an expression with the parentheses around it. `limit` is where its parent ends. */
export function outerRange(doc: Document, node: Node, limit: number): [number, number] {
  const start = (node.extra?.parenStart as number | undefined) ?? node.start!;
  let end = node.end!;
  for (let open = start; open < node.start! && end < limit; open = nextToken(doc, open + 1)) {
    end = nextToken(doc, end) + 1;
  }
  return [start, end];
}
