// Key paths: a parameter or `this`, then property names.
import type { Function as FunctionNode } from '@babel/types';
import { isExpression, type Memoizable } from './memoizable';
import { declaredParameters } from './key-shape';
import { boundIdentifiers, rebindsThis } from './scopes';
import { walk, type Path } from './walk';

function mentionsThis(fn: FunctionNode): boolean {
  let found = false;
  walk({ node: fn }, (path) => {
    if (path.parent?.parent && rebindsThis(path)) return false;
    found ||= path.node.type === 'ThisExpression' || path.node.type === 'Super';
  });
  return found;
}

/** An arrow that is a field of a class is made for each instance. */
function isField({ node, parent }: Path<FunctionNode>): boolean {
  return node.type === 'ArrowFunctionExpression' && /^Class\w*Property$/.test(parent!.node.type);
}

/** The names with which a key path may begin. A destructured parameter gives those that it binds. */
export function keyRoots(found: Memoizable): string[] {
  if (isExpression(found)) return found.inputs.map(({ name }) => name);
  const { node } = found.path;
  const names = declaredParameters(node).flatMap(boundIdentifiers);
  return [
    ...('key' in node || isField(found.path) || mentionsThis(node) ? ['this'] : []),
    ...names.map(({ name }) => name),
  ];
}

/** Says which path begins with no parameter, and lists those that there are. */
export function keyPathProblem(found: Memoizable, keyBy: readonly string[] = []): string | undefined {
  const roots = keyRoots(found);
  const wrong = keyBy.find((path) => !roots.includes(path.split('.')[0]));
  if (wrong === undefined) return undefined;
  const kind = isExpression(found) ? 'input' : 'parameter';
  const choices = roots.length > 0 ? `Its ${kind}s: ${roots.join(', ')}.` : 'It has none.';
  return `The key path "${wrong}" names no ${kind} of ${found.name}. ${choices}`;
}

/** Says why the object at that path cannot own the entries. */
export function ownerProblem(found: Memoizable, per: string | undefined): string | undefined {
  if (per === undefined) return undefined;
  const isUnused =
    per.split('.')[0] === 'this' && !isExpression(found) && !isField(found.path) && !mentionsThis(found.path.node);
  return isUnused
    ? `${found.name} does not use \`this\`, so that cannot own its entries.`
    : keyPathProblem(found, [per]);
}
