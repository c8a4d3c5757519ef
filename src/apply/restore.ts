// The inverse of consult.ts.
import type { ArrowFunctionExpression, BlockStatement, Function as FunctionNode, Node, Statement } from '@babel/types';
import type MagicString from 'magic-string';
import { lookupIn, isHitCheck, isMember, isMethodCall, type MethodCall } from '../source/caches';
import { isFunction } from '../source/walk';
import type { Rewrite } from './consult';
import { contains, type Document } from './document';
import { collapseArrow } from './expand';
import * as layout from './layout';
import { restorePattern } from './parameters';
import { unmarkRetries } from './retries';
import { ownReturns } from './returns';

function storeCall({ cached }: Rewrite, node: Node | null | undefined): MethodCall | undefined {
  if (!isMethodCall(node, 'store') || node.arguments.length !== 1) return undefined;
  return node.callee.object.type === 'Identifier' && node.callee.object.name === cached ? node : undefined;
}

/** The arrow in `store((() => ...)())`. */
function arrowIn({ arguments: [value] }: MethodCall): ArrowFunctionExpression | undefined {
  const callee = value.type === 'CallExpression' ? value.callee : undefined;
  return callee?.type === 'ArrowFunctionExpression' ? callee : undefined;
}

function restoreReturn({ doc, text }: Rewrite, call: MethodCall): void {
  const [start, end] = layout.outerRange(doc, call.arguments[0], call.end! - 1);
  const keepsParentheses = doc.text.slice(call.callee.end!, start).includes('\n');
  if (!keepsParentheses) {
    text.remove(call.start!, start).remove(end, call.end!);
    return;
  }
  text.remove(call.start!, call.callee.end!);
  const comma = layout.nextToken(doc, end);
  if (doc.text[comma] === ',') text.remove(comma, comma + 1);
}

function restoreWholeBody({ doc, text }: Rewrite, body: BlockStatement, inner: BlockStatement): void {
  const first = body.body[0].start!;
  if (!layout.startsLine(doc, first)) {
    text.remove(layout.skipSpaceBack(doc, first), inner.start! + 1).remove(inner.end! - 1, body.end! - 1);
    return;
  }
  const end = Math.max(doc.text.lastIndexOf('\n', inner.end! - 1) + 1, inner.start! + 1);
  text.remove(doc.text.lastIndexOf('\n', first) - (doc.eol.length - 1), inner.start! + 1);
  text.remove(
    layout.startsLine(doc, inner.end! - 1) ? end : inner.end! - 1,
    doc.text.lastIndexOf('\n', body.end! - 1) + 1,
  );
  // A formatter may have indented the arrow further.
  const extra = layout.indentAt(doc, inner.end! - 1).slice(layout.indentAt(doc, first).length);
  layout.dedent(doc, text, inner, [inner.start!, end], layout.unitOf(doc, body, first) + extra);
}

function restoreExpression({ doc, text, node }: Rewrite, body: BlockStatement, call: MethodCall): void {
  const arrow = node.async ? arrowIn(call) : undefined;
  const value = arrow?.body ?? call.arguments[0];
  const [start, end] = layout.outerRange(doc, value, arrow?.end ?? call.end! - 1);
  if (node.type === 'ArrowFunctionExpression') return collapseArrow(doc, text, body, value, [start, end]);
  const semicolon = doc.source(body.body[0]).endsWith(';') ? ';' : '';
  text.update(body.start! + 1, start, ' return ').update(end, body.end! - 1, `${semicolon} `);
}

export function stopConsulting(doc: Document, text: MagicString, node: FunctionNode): void {
  const cached = lookupIn(node)!.variable;
  const rewrite = { doc, text, node, cached };
  const body = node.body as BlockStatement;
  unmarkRetries(text, body, cached);
  const check = body.body.find((statement) => isHitCheck(statement, cached))!;
  const setup = body.body.slice(1, body.body.indexOf(check)).filter((line) => restorePattern(doc, text, node, line));
  const prologue: Statement[] = [body.body[0], ...setup, check];
  const own = body.body.filter((statement) => !prologue.includes(statement));

  if (check.type === 'ReturnStatement' && check.argument?.type === 'ConditionalExpression') {
    const call = storeCall(rewrite, check.argument.alternate);
    if (!call) throw new Error(`Its use of \`${cached}\` was changed by hand.`);
    if (own.length === 0) return restoreExpression(rewrite, body, call);
    text.remove(check.argument.start!, call.start!);
    restoreReturn(rewrite, call);
    for (const statement of prologue.slice(0, -1)) layout.removeInserted(doc, text, statement);
    return;
  }
  const calls = ownReturns(node).flatMap(({ argument }) => storeCall(rewrite, argument) ?? []);
  const isOtherUse = (inner: Node): boolean =>
    ['hit', 'value', 'store'].some((name) => isMember(inner, name) && doc.source(inner.object) === cached) &&
    !calls.some(({ callee }) => callee === inner);
  // A memoized function inside this one may have a variable of the same name.
  if (own.some((statement) => contains(statement, isOtherUse, (inner) => isFunction(inner) && lookupIn(inner)))) {
    throw new Error(`Its use of \`${cached}\` was changed by hand.`);
  }
  const inner = own.length === 1 && calls.length === 1 ? arrowIn(calls[0])?.body : undefined;
  if (inner?.type === 'BlockStatement') return restoreWholeBody(rewrite, body, inner);
  for (const statement of prologue) layout.removeInserted(doc, text, statement);
  for (const call of calls) restoreReturn(rewrite, call);
}
