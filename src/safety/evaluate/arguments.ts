// Compilers turn parameters with defaults into `arguments[0]`, `arguments[1]`, which must not blur into one.
import type { Function as FunctionNode, Node } from '@babel/types';
import { declaredParameters } from '../../source/key-shape';
import { allocate, fill, type Site } from '../model/trace';
import { ANY_KEY, NOTHING, type Arguments, type Value } from '../model/values';
import type { Module } from '../modules/module';
import { ownNodes } from '../syntax/nodes';

const MAX_POSITIONS = 12;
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

export function argumentsObject(site: Site, { list, rest = NOTHING }: Arguments): Value {
  const array = fill(allocate(site, 'Array'), ANY_KEY, rest);
  list.forEach((value, index) => fill(array, String(index), value));
  return [array];
}
