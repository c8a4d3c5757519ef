// The calls of one function at several places of a file can share a cache, whose key is their arguments. Together
// they are taken as one expression, `callee(a, b)`, with an input for each argument.
import type { Identifier, Node, TSTypeAnnotation } from '@babel/types';
import { inlineLines } from './caches';
import { listExpressions, withShape } from './expressions';
import type { ExpressionNode, ExpressionShape, Input, SourceExpression } from './expressions';
import type { SourceFunction } from './functions';
import { spellCallee } from './names';
import { encloses, isOnOneLine, plainKey, unwrap } from './nodes';
import { canBeDeclared } from './parse';
import { bindingOf } from './scopes';
import type { Path } from './walk';

type Place = SourceExpression & ExpressionShape;

/** Its name is `@callee`, and it counts as standing at the first of its places. */
export interface SharedCalls extends Place {
  places: Place[];
}

const LITERAL = /^(String|Numeric|Boolean|Null|BigInt)Literal$/;
const PRIMITIVE_TYPE = /^TS(String|Number|Boolean|BigInt)Keyword$/;

const known = new WeakMap<SourceFunction[], SharedCalls[]>();

export function isLiteral(node: Node): boolean {
  return LITERAL.test(node.type);
}

/** `a` in `a.b.c`, or in a compiler's `(0, a.b)`. */
function rootOf(node: Node): Node {
  const [zero, value, ...others] = node.type === 'SequenceExpression' ? node.expressions : [];
  if (zero && isLiteral(zero) && others.length === 0) return rootOf(value);
  return node.type === 'MemberExpression' && plainKey(node) !== undefined ? rootOf(unwrap(node.object)) : node;
}

/** An argument that takes work is better left inside a cache of its place's own. */
function isPlain(argument: Node): boolean {
  const value = unwrap(argument);
  const isRead = value.type !== 'SequenceExpression' && /^(Identifier|ThisExpression)$/.test(rootOf(value).type);
  return (isRead || isLiteral(value)) && isOnOneLine(argument);
}

function passesPlainValues({ path: { node } }: SourceExpression): boolean {
  const hasTypeArguments = Boolean(node.typeParameters ?? node.typeArguments);
  return rootOf(node.callee).type === 'Identifier' && !hasTypeArguments && node.arguments.every(isPlain);
}

/** A place without inputs is better off as a constant. An inline cache may spell its one call twice. */
function canShare({ path, home, inputs, owner, refusal }: Place): boolean {
  const scope = bindingOf((rootOf(path.node.callee) as Identifier).name, path)?.scope;
  return !refusal && inputs.length > 0 && !(scope && encloses(home.node, scope.node)) && !inlineLines(owner.path.node);
}

function groupsOf<T>(items: T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups.values()].filter((group) => group.length > 1);
}

function signatureOf({ path: { node } }: SourceExpression): string {
  return `${node.type} ${spellCallee(node.callee)} ${node.arguments.length}`;
}

/** The local variables that the places pass at a position. */
function variablesAt(places: Place[], index: number): Identifier[] {
  return places.flatMap(({ path, inputs }) => {
    const passed = inputs.find(({ uses }) => uses.some(({ node }) => node === path.node.arguments[index]));
    return passed?.binding?.id ?? [];
  });
}

function parameterName(places: Place[], index: number, taken: string[]): string {
  const passed = places.map(({ path }) => unwrap(path.node.arguments[index]));
  const names = [
    ...variablesAt(places, index).map(({ name }) => name),
    ...passed.flatMap((node) => (node.type === 'MemberExpression' ? plainKey(node)! : [])),
    ...(passed[0].type === 'StringLiteral' ? ['name'] : []),
    'value',
  ];
  const isFree = (name: string): boolean => /^[\p{ID_Continue}$]+$/u.test(name) && !taken.includes(name);
  return names.find((name) => isFree(name) && canBeDeclared(name)) ?? `value${index + 1}`;
}

/** A variable's type holds at a place only if it is too plain to be narrowed, and for the others only if they agree. */
function parameterType(places: Place[], index: number): TSTypeAnnotation | undefined {
  const types = variablesAt(places, index).map(({ typeAnnotation }) => typeAnnotation as TSTypeAnnotation | undefined);
  const literals = places.map(({ path }) => path.node.arguments[index]).filter(isLiteral);
  const keyword = types[0]?.typeAnnotation.type ?? '';
  const fits = ({ type }: Node): boolean =>
    `TS${type.replace('Numeric', 'Number').replace('Literal', 'Keyword')}` === keyword;
  const agree = types.every((type) => type?.typeAnnotation.type === keyword) && literals.every(fits);
  return agree && PRIMITIVE_TYPE.test(keyword) && types.length + literals.length === places.length
    ? types[0]
    : undefined;
}

function join(places: Place[], name: string): SharedCalls {
  const [first] = places;
  const taken = spellCallee(first.path.node.callee).split('.');
  const parameters = first.path.node.arguments.map(({ start, end, loc }, index): Identifier => {
    taken.push(parameterName(places, index, taken));
    return { type: 'Identifier', name: taken.at(-1)!, typeAnnotation: parameterType(places, index), start, end, loc };
  });
  const path: Path<ExpressionNode> = { ...first.path, node: { ...first.path.node, arguments: parameters } };
  const inputs = parameters.map((id): Input => ({
    name: id.name,
    binding: { id, declaration: path.node, scope: path },
    uses: [{ node: id, parent: path, field: 'arguments' }],
  }));
  return { ...first, name, path, inputs, places };
}

export function listSharedCalls(functions: SourceFunction[]): SharedCalls[] {
  if (known.has(functions)) return known.get(functions)!;
  const calls = functions.flatMap(listExpressions).filter(passesPlainValues);
  const places = groupsOf(calls, signatureOf).flat().map(withShape).filter(canShare);
  places.sort((a, b) => a.start - b.start);
  const uses = new Map<string, number>();
  const shared = groupsOf(places, (place) => `${signatureOf(place)} ${place.home.parent!.node.start}`).map((group) => {
    const name = `@${spellCallee(group[0].path.node.callee)}`;
    const ordinal = uses.set(name, (uses.get(name) ?? 0) + 1).get(name)!;
    return join(group, ordinal > 1 ? `${name}~${ordinal}` : name);
  });
  return known.set(functions, shared).get(functions)!;
}

export function isShared(found: object): found is SharedCalls {
  return 'places' in found;
}

/** The call that stands for them all, as in `new Range(range, options)`. */
export function spellSharedCall({ path: { node }, inputs }: SharedCalls, text: string): string {
  const callee = text.slice(node.callee.start!, node.callee.end!);
  const called = node.callee.type === 'SequenceExpression' ? `(${callee})` : callee;
  return `${node.type === 'NewExpression' ? 'new ' : ''}${called}(${inputs.map(({ name }) => name).join(', ')})`;
}

export function describeSharedCalls(shared: SharedCalls, text: string): string {
  return `${spellSharedCall(shared, text)}, at ${shared.places.length} places`;
}
