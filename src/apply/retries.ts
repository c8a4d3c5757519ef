// A function that calls itself with the same key after a wait would get its own pending promise, and never end.
// Such a call is written as `cached.retry(() => f(n))`, which makes the waiting call's entry a miss.
import type { CallExpression, Function as FunctionNode, Node } from '@babel/types';
import type MagicString from 'magic-string';
import { isCallOnLookup, isMethodCall } from '../source/caches';
import type { SourceFunction } from '../source/functions';
import { keyShape } from '../source/key-shape';
import { isFunction, walk, type Path } from '../source/walk';
import { contains, ownName, type Document } from './document';

function callsName({ callee }: CallExpression, name: string): boolean {
  const target = callee.type === 'MemberExpression' && !callee.computed ? callee.property : callee;
  return target.type === 'PrivateName' ? `#${target.id.name}` === name : 'name' in target && target.name === name;
}

function repeatsKey(doc: Document, call: CallExpression, fn: FunctionNode, keyBy: string[] | undefined): boolean {
  const { callee } = call;
  const isOnOtherObject = callee.type === 'MemberExpression' && callee.object.type !== 'ThisExpression';
  if (isOnOtherObject || (callee.type === 'Identifier' && 'key' in fn)) return false;
  return keyShape(fn).parameters.every(({ name, pattern }, index) => {
    const value: Node | undefined = call.arguments[index];
    if (pattern || !value || (keyBy && !keyBy.some((path) => path.split('.')[0] === name))) return true;
    return doc.source(value) === name || /^(SpreadElement|ObjectExpression|(Numeric|String)Literal)$/.test(value.type);
  });
}

/** The calls of itself that the function may make with the same key, while its promise is stored. */
export function retriesIn(doc: Document, fn: SourceFunction, keyBy: string[] | undefined): Path<CallExpression>[] {
  const { node } = fn.path;
  const calls: Path<CallExpression>[] = [];
  walk({ node: node.body }, (path) => {
    if (path.node.type !== 'CallExpression' || !callsName(path.node, ownName(fn))) return;
    let mayComeLater = Boolean(node.async);
    for (let outer = path.parent; outer; outer = outer.parent) mayComeLater ||= isFunction(outer.node);
    const isInPromise = node.async || contains(node.body, makesPromise);
    if (!mayComeLater || !isInPromise || !repeatsKey(doc, path.node, node, keyBy)) return;
    if (contains(path.node, ({ type }) => type === 'AwaitExpression', isFunction)) {
      throw new Error('It retries itself, with `await` among the arguments. Put that value in a variable first.');
    }
    calls.push(path as Path<CallExpression>);
  });
  return calls;
}

/** Whether the function may call itself with the key of the call that is running. */
export function mayReenter(doc: Document, fn: SourceFunction, keyBy: string[] | undefined): boolean {
  const { node } = fn.path;
  const isRepeat = (call: Node): boolean =>
    call.type === 'CallExpression' && callsName(call, ownName(fn)) && repeatsKey(doc, call, node, keyBy);
  return contains(node.body, isRepeat);
}

export function mayReturnPromise(fn: Node): boolean {
  return isFunction(fn) && (Boolean(fn.async) || contains(fn.body, makesPromise));
}

function makesPromise(node: Node): boolean {
  if (isFunction(node)) return Boolean(node.async);
  return isMethodCall(node, 'then') || isMethodCall(node, 'catch') || ('name' in node && node.name === 'Promise');
}

export function markRetries(doc: Document, text: MagicString, calls: Path<CallExpression>[], cached: string): void {
  for (const call of calls) {
    let isHoisted = false;
    for (let outer = call.parent; outer; outer = outer.parent) isHoisted ||= outer.node.type === 'FunctionDeclaration';
    // TypeScript forgets inside a hoisted function that the lookup was a miss.
    const miss = doc.isTypeScript && isHoisted ? `(${cached} as typeof ${cached} & { hit: false })` : cached;
    text.appendRight(call.node.start!, `${miss}.retry(() => `).prependLeft(call.node.end!, ')');
  }
}

export function unmarkRetries(text: MagicString, body: Node, cached: string): void {
  walk({ node: body }, ({ node }) => {
    const isCast = isMethodCall(node, 'retry') && node.callee.object.type === 'TSAsExpression';
    if (!isCast && !isCallOnLookup(node, cached, 'retry')) return;
    const [arrow] = (node as CallExpression).arguments;
    if (arrow?.type !== 'ArrowFunctionExpression' || arrow.body.type !== 'CallExpression') return;
    text.remove(node.start!, arrow.body.start!).remove(arrow.body.end!, node.end!);
  });
}
