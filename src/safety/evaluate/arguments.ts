// Compilers turn parameters with defaults into `arguments[0]`, `arguments[1]`, which must not blur into one.
import type { Function as FunctionNode, Identifier, Node } from '@babel/types';
import { declaredParameters, keyShape } from '../../source/key-shape';
import { ownNodes } from '../../source/nodes';
import type { Scope } from '../model/scope';
import { allocate, fill, type Site } from '../model/trace';
import { ANY_KEY, NOTHING, type Arguments, type Value } from '../model/values';
import type { Module } from '../modules/module';

const MAX_POSITIONS = 12;
const knownAliasing = new WeakMap<FunctionNode, boolean>();
const knownPositions = new WeakMap<FunctionNode, number>();

/** The `1` of `arguments[1]`, or -1. */
function positionOf(node: Node): number {
  if (node.type !== 'MemberExpression' || node.property.type !== 'NumericLiteral') return -1;
  const isArguments = node.object.type === 'Identifier' && node.object.name === 'arguments';
  return isArguments && node.property.value < MAX_POSITIONS ? node.property.value : -1;
}

/** How many of its arguments a function tells apart by their position. */
export function positionsIn(node: FunctionNode, module: Module): number {
  if (!knownPositions.has(node)) {
    const declared = declaredParameters(node).filter(({ type }) => type !== 'RestElement').length;
    const nodes = module.text.slice(node.start!, node.end!).includes('arguments[') ? ownNodes(node) : [];
    knownPositions.set(
      node,
      nodes.reduce((count, inner) => Math.max(count, positionOf(inner) + 1), declared),
    );
  }
  return knownPositions.get(node)!;
}

function isStrict({ body }: FunctionNode, { ast: { program } }: Module): boolean {
  const directives = [...program.directives, ...(body.type === 'BlockStatement' ? body.directives : [])];
  return program.sourceType === 'module' || directives.some(({ value }) => value.value === 'use strict');
}

/** Outside strict mode, a parameter and its place in `arguments` are one variable. The next pass sees both. */
export function aliasParameters(node: FunctionNode, scope: Scope): void {
  const { module, trace } = scope.frame;
  if (!knownAliasing.has(node)) {
    const isSimple = node.params.every(({ type }) => type === 'Identifier');
    knownAliasing.set(node, isSimple && !isStrict(node, module) && keyShape(node).usesArguments);
  }
  const [array] = knownAliasing.get(node) ? scope.lookup('arguments')!.ever : [];
  if (array?.kind !== 'instance') return;
  declaredParameters(node).forEach((parameter, index) => {
    const variable = scope.lookup((parameter as Identifier).name)!;
    const stored = trace.writes.filter(({ target, key }) => target === array && key === String(index));
    for (const { value } of stored) trace.grow(variable.assignedElsewhere, value);
    fill(array, String(index), variable.ever);
  });
}

export function argumentsObject(site: Site, { list, rest = NOTHING }: Arguments): Value {
  const array = fill(allocate(site, 'Array'), ANY_KEY, rest);
  list.forEach((value, index) => fill(array, String(index), value));
  return [array];
}
