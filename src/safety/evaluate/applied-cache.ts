// A function that Apply has given a cache is judged by its own body, so the cache's code is passed over.
import type { CallExpression, Function as FunctionNode } from '@babel/types';
import { inlineCache, inlineLines, isCallOnLookup, isTransparent } from '../../source/caches';
import { encloses, methodName } from '../../source/nodes';
import type { Scope } from '../model/scope';
import { allocate, fill } from '../model/trace';
import { BOOLEAN, argumentsOf, type Value } from '../model/values';
import { invoke } from './calls';
import { evaluate } from './expressions';
import { runBlock } from './statements';

/** What a call would give if the cache were not there, or nothing if the call is not the cache's. */
export function withoutAppliedCache(node: CallExpression, scope: Scope): Value | undefined {
  for (const [fn, { wrapper, lookup }] of scope.frame.module.appliedCaches) {
    if (wrapper === node) return evaluate(node.arguments[0], scope);
    if (lookup?.call === node) return [fill(allocate(scope.at(node), 'Object'), 'hit', BOOLEAN)];
    const method = lookup && encloses(fn, node) ? methodName(node) : undefined;
    if (!method || !isCallOnLookup(node, lookup!.variable, method) || !node.arguments[0]) continue;
    const given = evaluate(node.arguments[0], scope);
    return method === 'retry' ? invoke(scope.at(node), given, argumentsOf()) : given;
  }
  return undefined;
}

/** What a function would return if its inline cache were not there, or nothing if that must be taken as it is. */
export function withoutInlineCache(node: FunctionNode, scope: Scope): Value | undefined {
  const { module, call } = scope.frame;
  const fn = inlineLines(node) && module.functions.find(({ path }) => path.node === node);
  const cache = fn && inlineCache(fn.path);
  // Without eviction, a caller may rely on getting the same object each time.
  const isChecked = scope.frame.trace.purpose === 'check' && !call?.frame.call;
  if (!isTransparent(cache) || !(isChecked || cache.maxsize)) return undefined;
  if (cache.nested && node.body.type === 'BlockStatement') runBlock(node.body.body.slice(0, 1), scope);
  return evaluate(cache.computed, scope);
}
