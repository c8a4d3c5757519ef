import type * as t from '@babel/types';
import { unwrap } from '../../source/nodes';
import type { Scope } from '../model/scope';
import { allocate, noteWrite } from '../model/trace';
import { GLOBAL_OBJECT, isNullish, union, type Value } from '../model/values';
import { evaluate, keyOf } from './expressions';
import { arrayOf, iterate } from './iteration';
import { copyProperties, readProperty, writeProperty } from './properties';
import { writeVariable } from './variables';

/** A `var` exists before its declaration runs, so that assigns. */
type Binding = 'define' | 'assign';

function bindName(id: t.Identifier, value: Value, scope: Scope, binding: Binding, whole: t.Node): void {
  if (binding === 'define') return scope.define(id.name, id, value);
  const variable = scope.lookup(id.name);
  if (!variable) return noteWrite(scope.at(whole), GLOBAL_OBJECT, id.name);
  writeVariable(scope.at(whole), variable, value);
}

function bindArray(pattern: t.ArrayPattern, value: Value, scope: Scope, binding: Binding, whole: t.Node): void {
  const site = scope.at(pattern);
  // An array is read by index, which keeps the members of a pair apart.
  const arrays = value.filter((atom) => 'brand' in atom && atom.brand === 'Array');
  const others = iterate(
    site,
    value.filter((atom) => !arrays.includes(atom)),
  );
  pattern.elements.forEach((element, index) => {
    if (element?.type === 'RestElement') {
      bindPattern(element.argument, arrayOf(scope.at(element), iterate(site, value)), scope, binding, whole);
    } else if (element) {
      bindPattern(element, union(readProperty(site, arrays, String(index)), others), scope, binding, whole);
    }
  });
}

/** `whole` is the code that a reason quotes. */
export function bindPattern(pattern: t.Node, value: Value, scope: Scope, binding: Binding, whole = pattern): void {
  const node = unwrap(pattern);
  switch (node.type) {
    case 'Identifier':
      return bindName(node, value, scope, binding, whole);
    case 'MemberExpression':
      return writeProperty(scope.at(whole), evaluate(node.object, scope), keyOf(node, scope), value);
    case 'AssignmentPattern': {
      const given = value.filter((atom) => !isNullish(atom));
      return bindPattern(node.left, union(given, evaluate(node.right, scope)), scope, binding, whole);
    }
    case 'ArrayPattern':
      return bindArray(node, value, scope, binding, whole);
    case 'ObjectPattern':
      for (const property of node.properties) {
        const site = scope.at(property);
        if (property.type === 'RestElement') {
          bindPattern(
            property.argument,
            [copyProperties(site, allocate(site, 'Object'), value)],
            scope,
            binding,
            whole,
          );
        } else bindPattern(property.value, readProperty(site, value, keyOf(property, scope)), scope, binding, whole);
      }
  }
}
