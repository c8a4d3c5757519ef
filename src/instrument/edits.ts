import type { Node } from '@babel/types';
import { RETURN, mark } from '../protocol/markers';

export interface Edit {
  start: number;
  end: number;
  text: string;
  /** Orders edits at one offset: inner constructs close first, and outer ones open first. */
  rank: number;
}

export const LINE_BREAK = /\r\n?|[\n\u2028\u2029]/g;

/** The stretch of code to which an edit belongs. */
type Extent = Pick<Node, 'start' | 'end'>;

/** A fraction puts a construct just inside or just outside another of the same extent. */
export function between(start: number, end: number): Extent {
  return { start, end };
}

function span(node: Extent): number {
  return node.end! - node.start!;
}

/** Changes to one text. None adds or removes a line break, so every line keeps its number. */
export class Edits {
  private readonly edits: Edit[] = [];

  constructor(readonly code: string) {}

  /** Inserts text that begins a construct belonging to `owner`. */
  open(at: number, text: string, owner: Extent): void {
    this.edits.push({ start: at, end: at, text: mark(text, ''), rank: 2 * this.code.length - span(owner) });
  }

  /** Inserts text that ends a construct belonging to `owner`. */
  close(at: number, text: string, owner: Extent): void {
    this.edits.push({ start: at, end: at, text: mark(text, ''), rank: span(owner) - this.code.length });
  }

  replace(start: number, end: number, text: string): void {
    const replaced = this.code.slice(start, end);
    const breaks = replaced.match(LINE_BREAK)?.join('') ?? '';
    this.edits.push({ start, end, text: mark(text + breaks, replaced), rank: Infinity });
  }

  replaceReturn(start: number): void {
    this.edits.push({ start, end: start + 'return'.length, text: RETURN, rank: Infinity });
  }

  /** The offset of the first token at or after `offset`. */
  nextToken(offset: number): number {
    const trivia = /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y;
    trivia.lastIndex = offset;
    return offset + trivia.exec(this.code)![0].length;
  }

  sorted(): Edit[] {
    return this.edits.sort((a, b) => a.start - b.start || a.rank - b.rank);
  }

  toString(): string {
    let result = '';
    let copied = 0;
    for (const { start, end, text } of this.sorted()) {
      result += this.code.slice(copied, start) + text;
      copied = end;
    }
    return result + this.code.slice(copied);
  }
}

/** Where an expression begins, counting the parentheses around it. */
export function outerStart(node: Node): number {
  return (node.extra?.parenStart as number | undefined) ?? node.start!;
}
