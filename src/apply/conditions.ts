// The comment that tells a reviewer what a cache relies on.
import type { Node } from '@babel/types';
import type { Document } from './document';
import { indentAt, skipSpace, startsLine, startWithComments } from './layout';

const WIDTH = 100;

/** A message may quote the user's text, and a line break in it would end the comment. */
function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
}

function heading(name: string): string {
  return ` Caching ${oneLine(name)} assumes:`;
}

function bullet(message: string): string[] {
  const lines = [' -'];
  for (const word of oneLine(message).split(' ')) {
    if (lines.at(-1)!.length > 3 && lines.at(-1)!.length + word.length > WIDTH) lines.push('  ');
    lines[lines.length - 1] += ` ${word}`;
  }
  return lines;
}

export function addConditions(doc: Document, statement: Node, name: string, conditions: string[]): Document {
  const offset = startWithComments(doc, statement);
  if (conditions.length === 0 || !startsLine(doc, offset)) return doc;
  const lines = [heading(name), ...[...new Set(conditions)].flatMap(bullet)];
  const lineBreak = doc.eol + indentAt(doc, offset);
  return doc.edit((text) => text.appendLeft(offset, lines.map((line) => `//${line}${lineBreak}`).join('')));
}

export function removeConditions(doc: Document, name: string): Document {
  const comments = doc.ast.comments!;
  const first = comments.findIndex(({ value }) => value === heading(name));
  if (first < 0) return doc;
  let end = skipSpace(doc, comments[first].end!);
  for (const comment of comments.slice(first + 1)) {
    if (comment.start !== end || comment.type !== 'CommentLine' || !/^ [- ] /.test(comment.value)) break;
    end = skipSpace(doc, comment.end!);
  }
  return doc.edit((text) => text.remove(comments[first].start!, end));
}
