import type { Node } from '@babel/types';
import { RETURN, mark } from '../protocol/markers';

export interface Edit {
  start: number;
  end: number;
  text: string;
}

export const LINE_BREAK = /\r\n?|[\n\u2028\u2029]/g;

/** The stretch of code to which an edit belongs. */
type Extent = Pick<Node, 'start' | 'end'>;

/** How insertions around the same stretch of code lie within each other, the innermost first. */
export const enum Layer {
  WatchedValue,
  ExpressionProbe,
  CacheArguments,
  /** What belongs to the construct itself. */
  Own,
  AbandonedCall,
  CacheAccess,
  ExpressionMark,
  AppliedOffer,
  ClosureScope,
  LoopSuspension,
  StatementMark,
  Suspension,
  ParameterList,
}

/** At one offset, constructs close first, then others open, and then the text there is replaced. */
const enum Phase {
  Close,
  Open,
  Replace,
}

interface OrderedEdit extends Edit {
  phase: Phase;
  /** These three are greater for the outer of two constructs. Each counts only if those before it are equal. */
  span: number;
  layer: Layer;
  outward: number;
}

function inOrder(a: OrderedEdit, b: OrderedEdit): number {
  const innerFirst = a.span - b.span || a.layer - b.layer || a.outward - b.outward;
  return a.start - b.start || a.phase - b.phase || (a.phase === Phase.Close ? innerFirst : -innerFirst);
}

/** Changes to one text. None adds or removes a line break, so every line keeps its number. */
export class Edits {
  private readonly edits: OrderedEdit[] = [];

  constructor(readonly code: string) {}

  /** Inserts text that begins a construct belonging to `owner`. `outward` orders several in one layer. */
  open(at: number, text: string, owner: Extent, layer = Layer.Own, outward = 0): void {
    const span = owner.end! - owner.start!;
    this.edits.push({ start: at, end: at, text: mark(text, ''), phase: Phase.Open, span, layer, outward });
  }

  /** Inserts text that ends a construct belonging to `owner`. */
  close(at: number, text: string, owner: Extent, layer = Layer.Own, outward = 0): void {
    const span = owner.end! - owner.start!;
    this.edits.push({ start: at, end: at, text: mark(text, ''), phase: Phase.Close, span, layer, outward });
  }

  /** Puts text before and after a stretch of code. */
  wrap(code: Extent, before: string, after: string, layer = Layer.Own, outward = 0): void {
    this.open(code.start!, before, code, layer, outward);
    this.close(code.end!, after, code, layer, outward);
  }

  replace(start: number, end: number, text: string): void {
    const replaced = this.code.slice(start, end);
    const breaks = replaced.match(LINE_BREAK)?.join('') ?? '';
    this.overwrite(start, end, mark(text + breaks, replaced));
  }

  replaceReturn(start: number): void {
    this.overwrite(start, start + 'return'.length, RETURN);
  }

  /** The offset of the first token at or after `offset`. */
  nextToken(offset: number): number {
    const trivia = /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y;
    trivia.lastIndex = offset;
    return offset + trivia.exec(this.code)![0].length;
  }

  sorted(): Edit[] {
    return this.edits.sort(inOrder);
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

  private overwrite(start: number, end: number, text: string): void {
    this.edits.push({ start, end, text, phase: Phase.Replace, span: 0, layer: Layer.Own, outward: 0 });
  }
}

/** Where an expression begins, counting the parentheses around it. */
export function outerStart(node: Node): number {
  return (node.extra?.parenStart as number | undefined) ?? node.start!;
}
