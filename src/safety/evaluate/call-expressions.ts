import type * as t from '@babel/types';
import { lastName } from '../../source/names';
import { isMemberAccess, unwrap } from '../../source/nodes';
import { builtinsAt } from '../model/builtins';
import type { Scope } from '../model/scope';
import type { Site } from '../model/trace';
import { ANY_KEY, NOTHING, STRING, textOf, union, unionOf, type Arguments, type Value } from '../model/values';
import { withoutAppliedCache } from './applied-cache';
import { callMethod, invoke } from './calls';
import { construct, constructBase } from './classes';
import { noteStringMethod } from './conditions';
import { evaluate, keyOf } from './expressions';
import { callInteropHelper } from './interop';
import { arrayOf, brandOf, iterate } from './iteration';
import { readProperty } from './properties';

type Call = t.CallExpression | t.OptionalCallExpression | t.NewExpression | t.TaggedTemplateExpression;

function evaluateArguments(node: Call, scope: Scope): Arguments {
  if (node.type === 'TaggedTemplateExpression') {
    const parts = node.quasi.expressions.map((part) => evaluate(part, scope));
    return { list: [arrayOf(scope.at(node.quasi), STRING), ...parts] };
  }
  const args: Arguments = { list: [] };
  for (const argument of node.arguments) {
    const spread = argument.type === 'SpreadElement';
    const value = spread ? iterate(scope.at(argument), evaluate(argument.argument, scope)) : evaluate(argument, scope);
    if (spread || args.rest) args.rest = union(args.rest ?? NOTHING, value);
    else args.list.push(value);
  }
  return args;
}

/** By the name of the function or of its object, as in `this.bcrypt.compare`. */
function namesSecret(site: Site, callee: t.Node): boolean {
  const names = [lastName(callee), ...(isMemberAccess(callee) ? [lastName(callee.object)] : [])];
  return names.some(builtinsAt(site).takesSecret);
}

export function evaluateCall(node: Call, scope: Scope, discarded: boolean): Value {
  const known = node.type === 'CallExpression' && (withoutAppliedCache(node, scope) ?? callInteropHelper(node, scope));
  if (known) return known;
  const site = scope.at(node);
  const { trace, depth } = scope.frame;
  if (trace.purpose === 'setup' && depth === 1) trace.callScopes.set(node, scope);
  const callee = unwrap(node.type === 'TaggedTemplateExpression' ? node.tag : node.callee);
  if (trace.purpose === 'check' && namesSecret(site, callee)) trace.notes.secrets.add(site);
  if (callee.type === 'Super') return constructBase(site, scope, evaluateArguments(node, scope));
  if (node.type === 'NewExpression') return construct(site, evaluate(callee, scope), evaluateArguments(node, scope));
  if (callee.type !== 'MemberExpression' && callee.type !== 'OptionalMemberExpression') {
    return invoke(site, evaluate(callee, scope), evaluateArguments(node, scope));
  }
  const receiver = evaluate(callee.object, scope);
  const key = keyOf(callee, scope);
  const args = evaluateArguments(node, scope);
  noteStringMethod(callee.object, key, scope);
  if (callee.object.type === 'Super') return callInherited(site, receiver, key, args, scope);
  const isNative = receiver.every(({ kind }) => kind === 'builtin' || kind === 'primitive');
  const keys = key === ANY_KEY && isNative ? choicesOf(callee, scope) : [key];
  return unionOf(keys, (each) => callMethod(site, receiver, each, args, discarded));
}

/** The names in `Math[kind]` or `text[kind]`, where `kind` is one of a few strings. */
function choicesOf({ property }: t.MemberExpression | t.OptionalMemberExpression, scope: Scope): string[] {
  const names = evaluate(property, scope).map((atom) => textOf([atom]));
  return names.length > 0 && names.every((name) => name !== undefined) ? names : [ANY_KEY];
}

function callInherited(site: Site, prototypes: Value, key: string, args: Arguments, scope: Scope): Value {
  const self = scope.lookup('this')?.ever.slice() ?? NOTHING;
  const declared = readProperty(site, prototypes, key);
  const methods =
    declared.length > 0 ? declared : unionOf(self, (atom) => builtinsAt(site).method(brandOf(atom)!, key) ?? NOTHING);
  return invoke(site, methods, args, self);
}
