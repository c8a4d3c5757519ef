// The form for declarations and methods: the body consults the cache, so hoisting, overloads, decorators, `this`,
// `name` and `length` are never touched.
import type { BlockStatement, Function as FunctionNode, ReturnStatement } from '@babel/types';
import type MagicString from 'magic-string';
import type { CacheSettings } from '../protocol/settings';
import type { SourceFunction } from '../source/functions';
import { countNames, unusedName, type Document } from './document';
import { expandArrow } from './expand';
import { spellKeyBy } from './key-reads';
import * as layout from './layout';
import { keyValues, redeclaredParameters } from './parameters';
import { markRetries, retriesIn } from './retries';
import { canStoreAtReturns, ownReturns } from './returns';

export interface Rewrite {
  doc: Document;
  text: MagicString;
  node: FunctionNode;
  /** The name of the lookup's result. */
  cached: string;
}

/** The head of an arrow that stands in for the function's body. */
function innerArrow({ doc, node }: Rewrite, parameters = ''): string {
  const annotation = node.returnType && 'typeAnnotation' in node.returnType ? node.returnType : undefined;
  const type = annotation && annotation.typeAnnotation.type !== 'TSTypePredicate' ? doc.source(annotation) : '';
  return `${node.async ? 'async ' : ''}(${parameters})${type} =>`;
}

function storeAtReturns({ doc, text, node, cached }: Rewrite): void {
  for (const statement of ownReturns(node)) {
    const [start, end] = layout.outerRange(doc, statement.argument!, statement.end!);
    // Parentheses that only carry the value to the next line can serve the call.
    const borrowsParentheses = /^\([ \t]*\r?\n/.test(doc.text.slice(start, statement.argument!.start!));
    text.appendRight(start, `${cached}.store${borrowsParentheses ? '' : '('}`);
    if (!borrowsParentheses) text.appendLeft(end, ')');
  }
}

/** Moves the body into an arrow that is called at once, for results that are known only when all of it has run. */
function storeWholeBody(rewrite: Rewrite, body: BlockStatement, prologue: string[]): void {
  const { doc, text, node, cached } = rewrite;
  const passed = redeclaredParameters(node).join(', ');
  const lines = [...prologue, `return ${cached}.store((${innerArrow(rewrite, passed)} {`];
  const start = layout.blockOpening(doc, body);
  const first = layout.skipSpace(doc, start);
  const close = body.end! - 1;
  if (first === close || !layout.startsLine(doc, first) || !layout.startsLine(doc, close)) {
    const brace = body.directives.at(-1)?.end ?? body.start! + 1;
    text.appendLeft(brace, ` ${lines.join('; ')}`).appendLeft(close, `})(${passed}))${doc.semicolon} `);
    return;
  }
  const lineBreak = doc.eol + layout.indentAt(doc, first);
  const end = doc.text.lastIndexOf('\n', close);
  text.appendLeft(start, lineBreak + lines.join(doc.semicolon + lineBreak));
  layout.indent(doc, text, body, [start, end], layout.unitOf(doc, body, first));
  text.appendLeft(end + 1, `${layout.indentAt(doc, first)}})(${passed}))${doc.semicolon}${doc.eol}`);
}

/** No other form has this conditional, so it tells Remove that the body was an expression or a single line. */
function conditionalReturn({ cached }: Rewrite): string {
  return `return ${cached}.hit ? ${cached}.value : ${cached}.store(`;
}

function storeExpression(rewrite: Rewrite, lookup: string[]): void {
  const { doc, text, node } = rewrite;
  const [opening, closing] = node.async ? [`(${innerArrow(rewrite)} `, ')())'] : ['', ')'];
  expandArrow(doc, text, node, { lines: [...lookup, conditionalReturn(rewrite) + opening], closing });
}

/** Whether a function's body is just `{ return value; }`, at the end of its line. */
function isOneLiner({ doc, node }: Rewrite, body: BlockStatement): boolean {
  const [statement] = body.body;
  if (node.type === 'ArrowFunctionExpression' || statement.type !== 'ReturnStatement') return false;
  const value = doc.text.slice(...layout.outerRange(doc, statement.argument!, statement.end!));
  const endsLine = layout.endOfLine(doc, body.end! + Number(/[,;]/.test(doc.text.charAt(body.end!)))) !== undefined;
  return endsLine && !value.includes('\n') && doc.source(body) === `{ return ${value}${doc.semicolon} }`;
}

function expandOneLiner(rewrite: Rewrite, body: BlockStatement, lookup: string[]): void {
  const { doc, text } = rewrite;
  const [start, end] = layout.outerRange(doc, (body.body[0] as ReturnStatement).argument!, body.end!);
  const outer = doc.eol + layout.indentAt(doc, body.start!);
  const lines = [...lookup, conditionalReturn(rewrite)].map((line) => outer + doc.indentUnit + line);
  text
    .update(body.start! + 1, start, lines.join(doc.semicolon))
    .update(end, body.end! - 1, `)${doc.semicolon}${outer}`);
}

/** `closure` holds the values that tell one closure of the function from another. */
export function consultCache(
  doc: Document,
  text: MagicString,
  fn: SourceFunction,
  cache: string,
  closure: string[],
  { keyBy, per }: Pick<CacheSettings, 'keyBy' | 'per'>,
): void {
  const { node } = fn.path;
  const cached = unusedName('cached', countNames(node));
  const rewrite = { doc, text, node, cached };
  const { values, setup } = keyBy ? { values: spellKeyBy(doc, fn.path, keyBy), setup: [] } : keyValues(doc, text, node);
  const key = new Set([...spellKeyBy(doc, fn.path, per ? [per] : []), ...closure, ...values]);
  const lookup = [`const ${cached} = ${cache}.lookup(${[...key].join(', ')})`, ...setup];
  const prologue = [...lookup, `if (${cached}.hit) return ${cached}.value`];
  const { body } = node;
  if (body.type !== 'BlockStatement') {
    storeExpression(rewrite, lookup);
  } else if (!canStoreAtReturns(doc, node, body)) {
    storeWholeBody(rewrite, body, prologue);
  } else if (isOneLiner(rewrite, body)) {
    expandOneLiner(rewrite, body, lookup);
  } else {
    layout.insertBefore(doc, text, layout.skipSpace(doc, layout.blockOpening(doc, body)), prologue);
    storeAtReturns(rewrite);
  }
  markRetries(doc, text, retriesIn(doc, fn, keyBy), cached);
}
