import type { Function as FunctionNode, Node, VariableDeclaration } from '@babel/types';
import type MagicString from 'magic-string';
import { declaredParameters, keyShape } from '../source/key-shape';
import { contains, countNames, unusedName, type Document } from './document';
import { ownNodes } from './returns';

const STAND_IN = /^argument\d+$/;

export function targetOf(parameter: Node): Node {
  if (parameter.type === 'AssignmentPattern') return parameter.left;
  return parameter.type === 'RestElement' ? parameter.argument : parameter;
}

/** Without its type. */
function bindingRange(doc: Document, target: Node): [number, number] {
  const end = ('typeAnnotation' in target && target.typeAnnotation?.start) || target.end!;
  return [target.start!, target.start! + doc.text.slice(target.start!, end).replace(/\s*\??\s*$/, '').length];
}

function mentions(root: Node, names: Map<string, number>): boolean {
  return contains(root, (node) => node.type === 'Identifier' && names.has(node.name));
}

/** Whether an arrow replaces an argument, or takes it apart, before its body runs. That then has no way to see it. */
export function hidesArgument(node: FunctionNode, keyBy: string[] | undefined): boolean {
  if (node.type !== 'ArrowFunctionExpression') return false;
  const replaced = keyShape(node).parameters.filter(({ freshDefault }) => freshDefault);
  if (keyBy) return replaced.some(({ name }) => keyBy.includes(name));
  if (replaced.length > 0) return true;
  const parameters = declaredParameters(node);
  return parameters.some((parameter, index) => {
    if (targetOf(parameter).type === 'Identifier') return false;
    const bound = countNames(targetOf(parameter));
    const needsIt = (later: Node): boolean => later.type === 'AssignmentPattern' && mentions(later.right, bound);
    return parameter.type === 'AssignmentPattern' || parameters.slice(index + 1).some(needsIt);
  });
}

/** An arrow has no `arguments`, so the argument gets a name and is taken apart in the body. */
function nameArgument(doc: Document, text: MagicString, node: FunctionNode, index: number, name: string): string {
  const parameter = declaredParameters(node)[index];
  const bound = countNames(targetOf(parameter));
  const range = bindingRange(doc, targetOf(parameter));
  text.update(...range, name);
  const isAssigned = contains(node.body, (inner) => {
    const target =
      inner.type === 'AssignmentExpression' ? inner.left : inner.type === 'UpdateExpression' && inner.argument;
    return Boolean(target) && mentions(target as Node, bound);
  });
  return `${isAssigned ? 'let' : 'const'} ${doc.text.slice(...range)} = ${name}`;
}

/** The values that make the key, as the top of the body spells them, and any statements that this takes. */
export function keyValues(doc: Document, text: MagicString, node: FunctionNode): { values: string[]; setup: string[] } {
  const { receiver, parameters, rest, usesArguments } = keyShape(node);
  const isArrow = node.type === 'ArrowFunctionExpression';
  const values = receiver ? ['this'] : [];
  const setup: string[] = [];
  if (usesArguments) {
    const defaulted = parameters.filter(
      ({ hasDefault, freshDefault, pattern }) => hasDefault && !freshDefault && !pattern,
    );
    return { values: [...values, ...defaulted.map(({ name }) => name), '...arguments'], setup };
  }
  [...parameters, ...(rest ? [rest] : [])].forEach((parameter, index) => {
    let value = parameter.pattern || parameter.freshDefault ? `arguments[${index}]` : parameter.name;
    if (parameter.pattern && isArrow) {
      value = unusedName(`argument${index + 1}`, countNames(node));
      setup.push(nameArgument(doc, text, node, index, value));
    } else if (parameter.pattern && parameter === rest) {
      value = index === 0 ? 'arguments' : `[...arguments].slice(${index})`;
    }
    values.push(parameter === rest ? `...${value}` : value);
  });
  return { values, setup };
}

/** Puts a pattern back in the place of its stand-in, if that is what the statement takes apart. */
export function restorePattern(doc: Document, text: MagicString, node: FunctionNode, statement: Node): boolean {
  if (statement.type !== 'VariableDeclaration') return false;
  const [{ id, init }] = statement.declarations;
  if (init?.type !== 'Identifier' || !STAND_IN.test(init.name)) return false;
  const standIn = node.params.map(targetOf).find((target) => target.type === 'Identifier' && target.name === init.name);
  if (standIn) text.update(...bindingRange(doc, standIn), doc.source(id));
  return standIn !== undefined;
}

/** The parameters that the body declares again with `var`. Moved into an arrow, it must be handed them. */
export function redeclaredParameters(node: FunctionNode): string[] {
  const variables = ownNodes(node)
    .filter((inner): inner is VariableDeclaration => inner.type === 'VariableDeclaration' && inner.kind === 'var')
    .flatMap(({ declarations }) => declarations.flatMap(({ id }) => (id.type === 'Identifier' ? [id.name] : [])));
  const isBound = (name: string): boolean =>
    node.params.some((parameter) =>
      contains(targetOf(parameter), (inner, { field }) => 'name' in inner && inner.name === name && field !== 'key'),
    );
  return [...new Set(variables)].filter(isBound);
}
