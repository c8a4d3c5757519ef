// A function that Apply has given a cache is judged by its own body, so the cache's code is passed over.
import type { CallExpression } from '@babel/types';
import { isCallOnLookup } from '../../source/caches';
import type { Scope } from '../model/scope';
import { allocate, fill } from '../model/trace';
import { BOOLEAN, argumentsOf, type Value } from '../model/values';
import { encloses, methodName } from '../syntax/nodes';
import { invoke } from './calls';
import { evaluate } from './expressions';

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
