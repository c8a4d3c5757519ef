// The comment that tells a reviewer what a cache relies on: "Assumes that A, and that B."
import type { Comment, Node } from '@babel/types';
import { isFunction } from '../source/walk';
import { contains, type Document } from './document';
import { indentAt, skipSpace, startsLine, startWithComments } from './layout';

const WIDTH = 100;

/** A message may quote the user's text, and a line break in it would end the comment. */
function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
}

/** Above a statement that holds functions, the comment must say which one it is about. */
function opening(statement: Node, name: string): string {
  return contains(statement, isFunction) ? ` Caching ${oneLine(name)} assumes that ` : ' Assumes that ';
}

/** A sentence as a part of another. */
export function clause(sentence: string): string {
  return oneLine(sentence)
    .replace(/^\p{Lu}(?=\p{Ll}| )/u, (capital) => capital.toLowerCase())
    .replace(/\.$/, '');
}

/** Only the last line ends in a full stop, which tells where the comment ends. */
function wrapped(start: string, text: string): string[] {
  const lines = [start.trimEnd()];
  for (const word of text.split(' ')) {
    if (lines.at(-1)!.length + word.length > WIDTH && !lines.at(-1)!.endsWith('.')) lines.push('');
    lines[lines.length - 1] += ` ${word}`;
  }
  return lines;
}

export function addConditions(doc: Document, statement: Node, name: string, conditions: string[]): Document {
  const offset = startWithComments(doc, statement);
  if (conditions.length === 0 || !startsLine(doc, offset)) return doc;
  const clauses = [
    ...new Set(
      conditions.flatMap((sentence) =>
        clause(sentence)
          .replace(/^assumes that /, '')
          .split(', and that '),
      ),
    ),
  ];
  const sentence =
    clauses.length > 1 ? `${clauses.slice(0, -1).join(', that ')}, and that ${clauses.at(-1)}.` : `${clauses[0]}.`;
  const lines = wrapped(opening(statement, name), sentence);
  const lineBreak = doc.eol + indentAt(doc, offset);
  return doc.edit((text) => text.appendLeft(offset, lines.map((line) => `//${line}${lineBreak}`).join('')));
}

/** The lines of the comment. An earlier release wrote a heading and a list. */
function commentOn(doc: Document, statement: Node, name: string): Comment[] {
  const comments = doc.ast.comments!;
  const isSentence = ({ value, start, end }: Comment): boolean =>
    `${value} `.startsWith(opening(statement, name)) &&
    end! <= statement.start! &&
    start! >= startWithComments(doc, statement);
  const first = comments.findIndex(
    (comment) => comment.value === ` Caching ${oneLine(name)} assumes:` || isSentence(comment),
  );
  if (first < 0) return [];
  const lines = [comments[first]];
  for (const next of comments.slice(first + 1)) {
    const goesOn = isSentence(lines[0]) ? !lines.at(-1)!.value.endsWith('.') : /^ [- ] /.test(next.value);
    if (!goesOn || next.type !== 'CommentLine' || next.start !== skipSpace(doc, lines.at(-1)!.end!)) break;
    lines.push(next);
  }
  return lines;
}

export function readConditions(doc: Document, statement: Node, name: string): string[] {
  const text = commentOn(doc, statement, name)
    .map(({ value }) => value)
    .join('');
  const start = opening(statement, name);
  return text.startsWith(start) ? [text.slice(start.length)] : text.split(' - ').slice(1);
}

export function removeConditions(doc: Document, statement: Node, name: string): Document {
  const lines = commentOn(doc, statement, name);
  return lines.length === 0
    ? doc
    : doc.edit((text) => text.remove(lines[0].start!, skipSpace(doc, lines.at(-1)!.end!)));
}
