import type { CallExpression, NewExpression, Node } from '@babel/types';
import { isMemberAccess, isTypeWrapper, unwrap } from '../nodes';
import { bindingOf, isType, namesVariable } from '../scopes';
import { staticName } from '../top-level';
import { walk, type Path } from '../walk';

export type Invocation = CallExpression | NewExpression;

const MAX_LABEL = 40;

export function isInvocation(node: Node | undefined): node is Invocation {
  return node?.type === 'CallExpression' || node?.type === 'NewExpression';
}

export function keyName(key: Node, computed?: boolean): string | undefined {
  return key.type === 'PrivateName' ? `#${key.id.name}` : staticName(key, computed);
}

/** The `name` of `object.name`. */
export function memberName(node: Node): string | undefined {
  return isMemberAccess(node) ? keyName(node.property, node.computed) : undefined;
}

/** A path for a node below `place`. It skips the nodes between them, so those must declare nothing. */
export function below(place: Path, node: Node): Path {
  return { node, parent: place };
}

/** The expression around a path, past what gives its value unchanged. */
export function outermostValue(path: Path): Path {
  const { node } = path.parent!;
  return isTypeWrapper(node) || node.type === 'AwaitExpression' ? outermostValue(path.parent!) : path;
}

export function isReturned(path: Path): boolean {
  const { parent, field } = outermostValue(path);
  return (
    parent!.node.type === 'ReturnStatement' || (parent!.node.type === 'ArrowFunctionExpression' && field === 'body')
  );
}

/** The names of the variables that are used in a node. */
export function namesIn(node: Node): Set<string> {
  const names = new Set<string>();
  walk({ node }, (path) => {
    if (isType(path)) return false;
    if (namesVariable(path)) names.add(path.node.name);
  });
  return names;
}

/** The value that a variable is declared with, or the function that it declares. */
export function declaredValue(path: Path): Path | undefined {
  const node = unwrap(path.node);
  const binding = node.type === 'Identifier' ? bindingOf(node.name, path) : undefined;
  if (!binding) return undefined;
  const { declaration, id, scope } = binding;
  if (declaration.type === 'FunctionDeclaration') return declaration.id === id ? below(scope, declaration) : undefined;
  const init =
    declaration.type === 'VariableDeclaration' && declaration.declarations.find((one) => one.id === id)?.init;
  return init ? below(scope, unwrap(init)) : undefined;
}

export function labelOf(node: Node, text: string): string {
  const label = text.slice(node.start!, node.end!).replace(/\s+/g, ' ');
  return label.length > MAX_LABEL ? `${label.slice(0, MAX_LABEL - 1)}…` : label;
}

/** A parameter without its default value and its type. */
export function parameterLabel(parameter: Node, text: string): string {
  if (parameter.type === 'AssignmentPattern') return parameterLabel(parameter.left, text);
  if (parameter.type === 'RestElement') return parameterLabel(parameter.argument, text);
  return parameter.type === 'Identifier' ? parameter.name : labelOf(parameter, text);
}
