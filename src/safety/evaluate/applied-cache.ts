// A function that Apply has given a cache is judged by its own body, so the cache's code is passed over.
import type { CallExpression, Function as FunctionNode, Node } from '@babel/types';
import { lookupIn } from '../../source/caches';
import { spellKey } from '../../source/names';
import { isFunction } from '../../source/walk';
import type { Scope } from '../model/scope';
import { allocate, fill } from '../model/trace';
import { BOOLEAN, NOTHING, isClosure, type Value } from '../model/values';
import { evaluate } from './expressions';

const LOOKUP = '%lookup';

export function lastName(callee: Node): string {
  if (callee.type === 'SequenceExpression') return lastName(callee.expressions.at(-1)!);
  return spellKey(callee.type === 'MemberExpression' ? callee.property : callee, false);
}

/** `memoize(fn, { maxsize })`, or `fibCache.memoize(fn)`. Other libraries spell the option differently. */
function isWrapper({ callee, arguments: [, options] }: CallExpression): boolean {
  if (!lastName(callee).startsWith('memoize')) return false;
  const cache = callee.type === 'MemberExpression' ? callee.object : undefined;
  if (cache && /[cC]ache\d*$/.test(lastName(cache.type === 'AssignmentExpression' ? cache.left : cache))) return true;
  const named = options?.type === 'ObjectExpression' ? options.properties : [];
  return named.some((option) => 'key' in option && lastName(option.key) === 'maxsize');
}

/** What a call would give if the cache were not there, or nothing if the call is not the cache's. */
export function withoutAppliedCache(node: CallExpression, scope: Scope): Value | undefined {
  const { callee } = node;
  if (isWrapper(node)) {
    const wrapped = evaluate(node.arguments[0], scope);
    return wrapped.some(isClosure) ? wrapped : undefined;
  }
  if (callee.type !== 'MemberExpression') return undefined;
  const method = lastName(callee);
  const fn = scope.frame.closure?.code.node;
  if (method === 'lookup' && fn && isFunction(fn) && lookupIn(fn as FunctionNode)?.call === node) {
    return [fill(fill(allocate(scope.at(node), 'Object'), LOOKUP, NOTHING), 'hit', BOOLEAN)];
  }
  const holder = method === 'store' && callee.object.type === 'Identifier' && scope.lookup(callee.object.name);
  const isLookup = holder && holder.ever.some((atom) => atom.kind === 'instance' && atom.slots.has(LOOKUP));
  return isLookup && node.arguments.length === 1 ? evaluate(node.arguments[0], scope) : undefined;
}
