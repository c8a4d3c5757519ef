import type { Function as FunctionNode, Node } from '@babel/types';
import { inlineLines, isMethodCall, lookupIn } from './caches';
import { isTypeWrapper } from './nodes';
import { namesVariable, rebindsThis } from './scopes';
import { walk } from './walk';

export interface Parameter {
  /** The identifier, or `argument 2` for a destructured parameter. */
  name: string;
  /** An identifier adds its value, after any default. A pattern adds the argument that it takes apart. */
  pattern: boolean;
  hasDefault: boolean;
  /** Its default makes a new object on each call, so it adds the argument as it was passed. */
  freshDefault: boolean;
}

/** Which values make a call's key. Trials and Apply both follow it. */
export interface KeyShape {
  /** The function uses its own `this` or `super`. An arrow's are fixed by its closure. */
  receiver: boolean;
  /** Without the rest parameter and TypeScript's `this`. */
  parameters: Parameter[];
  rest?: Parameter;
  /** The function uses its own `arguments`, so all of them count, and so does their number. */
  usesArguments: boolean;
}

export function declaredParameters(node: FunctionNode): Node[] {
  return node.params.filter((parameter) => parameter.type !== 'Identifier' || parameter.name !== 'this');
}

function makesObject(value: Node): boolean {
  if (isTypeWrapper(value)) return makesObject(value.expression);
  if (isMethodCall(value, 'create')) {
    return value.callee.object.type === 'Identifier' && value.callee.object.name === 'Object';
  }
  return /^(Object|Array|Function|ArrowFunction|Class|New)Expression$|^RegExpLiteral$/.test(value.type);
}

export function describeParameter(node: Node, index: number): Parameter {
  const target = node.type === 'AssignmentPattern' ? node.left : node.type === 'RestElement' ? node.argument : node;
  const pattern = target.type !== 'Identifier';
  const name = pattern ? `argument ${index + 1}` : target.name;
  const hasDefault = node.type === 'AssignmentPattern';
  return { name, pattern, hasDefault, freshDefault: hasDefault && makesObject(node.right) };
}

export function keyShape(node: FunctionNode): KeyShape {
  const declared = declaredParameters(node);
  const parameters = declared.map(describeParameter);
  const rest = declared.at(-1)?.type === 'RestElement' ? parameters.pop() : undefined;
  const shape: KeyShape = { receiver: false, parameters, rest, usesArguments: false };
  if (node.type === 'ArrowFunctionExpression') return shape;

  // Apply reads a destructured argument from `arguments`, which must not change the function's key.
  const lookup = lookupIn(node)?.call;
  const inline = inlineLines(node);
  for (const part of [...declared, ...(inline ? [inline.holder, inline.nested ?? inline.computed] : [node.body])]) {
    walk({ node: part }, (path) => {
      if (path.node === lookup || (path.parent && rebindsThis(path))) return false;
      const { node: inner } = path;
      if (inner.type === 'ThisExpression' || inner.type === 'Super') shape.receiver = true;
      else if (inner.type === 'JSXIdentifier' && inner.name === 'this') shape.receiver = true;
      else if (inner.type === 'Identifier' && inner.name === 'arguments' && namesVariable(path)) {
        shape.usesArguments = true;
      }
    });
  }
  return shape;
}
