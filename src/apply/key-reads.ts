// Key paths as plain property reads, and back.
import type { Function as FunctionNode, Node } from '@babel/types';
import { keyShape } from '../source/key-shape';
import { bindingOf } from '../source/scopes';
import { walk, type Path } from '../source/walk';
import { repetitionOf, tokenIn } from './closure';
import { annotationOf, narrowsVariable, propertyType, type DeclaredType } from './declared-types';
import type { Document } from './document';

const isIndex = (step: string): boolean => /^(0|[1-9]\d*)$/.test(step);
const isName = (step: string): boolean => /^[\p{ID_Start}$_]/u.test(step);

export function rootType(root: string, place: Path): DeclaredType {
  if (root === 'this') {
    let owner: Path | undefined = place;
    while (owner && owner.node.type !== 'ClassBody') owner = owner.parent;
    const isStatic = 'static' in place.node && place.node.static;
    return owner && !isStatic ? owner.parent!.node : 'elsewhere';
  }
  const binding = bindingOf(root, place);
  let type: DeclaredType = (binding && annotationOf(binding.id)) ?? 'elsewhere';
  if (!binding || type !== 'elsewhere') return type;
  walk({ node: binding.declaration }, ({ node }) => {
    if (node.type === 'AssignmentPattern' && node.left === binding.id) type = node.right;
  });
  return type;
}

/** Whether TypeScript may reject the read where it is written, ahead of any narrowing. */
function needsCast(doc: Document, root: string, steps: string[], fn: Path<FunctionNode>, place: Path): boolean {
  if (!doc.isTypeScript || steps.length === 0) return false;
  const type = steps.reduce((outer, step) => propertyType(doc, outer, step, fn.node), rootType(root, place));
  return type === 'absent' || (type === 'elsewhere' && narrowsVariable(fn.node, root));
}

/** The code that reads a path at `place`, which lies in `fn`. A missing step gives `undefined`. */
export function spellRead(doc: Document, path: string, fn: Path<FunctionNode>, place: Path): string {
  const [root, ...steps] = path.split('.');
  const keyOf = (step: string): string => (isName(step) || isIndex(step) ? step : doc.quote(step));
  const reads = steps.map((step) => (isName(step) ? `?.${step}` : `?.[${keyOf(step)}]`)).join('');
  if (needsCast(doc, root, steps, fn, place)) {
    const shape = steps.reduceRight((inner, step) => `{ ${keyOf(step)}?: ${inner} }`, 'unknown');
    return `(${root} as unknown as ${shape} | undefined)${reads}`;
  }
  return root === 'this' ? root + reads.replace(/^\?\.(?=\[)|^\?/, '') : root + reads;
}

/** The values of a function's key paths, as the top of its body spells them. */
export function spellKeyBy(doc: Document, fn: Path<FunctionNode>, keyBy: string[]): string[] {
  const { parameters, rest } = keyShape(fn.node);
  const body = { node: fn.node.body, parent: fn, field: 'body' };
  return keyBy.map((path) => {
    if (path === rest?.name) return `...${path}`;
    const index = parameters.findIndex(({ name, freshDefault }) => name === path && freshDefault);
    return index < 0 ? spellRead(doc, path, fn, body) : `arguments[${index}]`;
  });
}

export function pathOf(node: Node, fn: FunctionNode): string | undefined {
  switch (node.type) {
    case 'ThisExpression':
      return 'this';
    case 'Identifier':
      return node.name === 'arguments' ? undefined : node.name;
    case 'SpreadElement':
      return pathOf(node.argument, fn);
    case 'TSAsExpression':
    case 'TSNonNullExpression':
      return pathOf(node.expression, fn);
    case 'MemberExpression':
    case 'OptionalMemberExpression': {
      const { object, property, computed } = node;
      const step = computed ? 'value' in property && String(property.value) : 'name' in property && property.name;
      if (object.type === 'Identifier' && object.name === 'arguments') {
        const parameter = keyShape(fn).parameters[Number(step)];
        return parameter && !parameter.pattern ? parameter.name : undefined;
      }
      const owner = pathOf(object, fn);
      return owner && step ? `${owner}.${step}` : undefined;
    }
    default:
      return undefined;
  }
}

/** The key paths that a cache's values spell, unless they are the function's whole key. `per` is not among them. */
export function readKeyBy(fn: Path<FunctionNode>, values: Node[], per?: string): string[] | undefined {
  const { body, perInstance } = repetitionOf(fn);
  const implied = [body && tokenIn(body), perInstance && 'this', per];
  const paths = values.map((value) => pathOf(value, fn.node));
  if (!paths.every((path) => path !== undefined)) return undefined;
  const { receiver, parameters, rest } = keyShape(fn.node);
  const whole = [...(receiver ? ['this'] : []), ...[...parameters, ...(rest ? [rest] : [])].map(({ name }) => name)];
  const [own, usual] = [paths, whole].map((list) => [...new Set(list)].filter((path) => !implied.includes(path)));
  if (own.toSorted().join() === usual.toSorted().join()) return undefined;
  return per ? [per, ...own] : own;
}
