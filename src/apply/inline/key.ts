// The key of an inline cache: which values it has, which calls pass, and how it is spelled.
import type { Function as FunctionNode, Node } from '@babel/types';
import { PRIMITIVE_KINDS, type Seen } from '../../protocol/seen';
import type { CacheSettings } from '../../protocol/settings';
import { KEY_PARTS, TESTS } from '../../source/caches/inline-lines';
import { below, memberName } from '../../source/caches/syntax';
import { fill } from '../../source/caches/template';
import { keyShape } from '../../source/key-shape';
import { isMemberAccess } from '../../source/nodes';
import { bindingOf, boundIdentifiers } from '../../source/scopes';
import { isFunction, type Path } from '../../source/walk';
import { annotationOf, propertyType, type DeclaredType } from '../declared-types';
import { camelCase, contains, type Document } from '../document';
import { rootType, spellKeyBy } from '../key-reads';
import { ownReturns } from '../returns';
import { EXISTING, isOnly, union, without, type Kind, type Kinds } from './kinds';
import { NotInline, type Style } from './style';

/** One value of a key, or its owner. */
export interface KeyValue {
  /** For the names of the cache and of an entry's fields. */
  label: string;
  /** The code that stands for it in the cache's lines. */
  code: string;
  /** What `code` is a variable for, if it is one of ours. */
  read?: string;
  kinds: Kind[];
  type?: Node;
}

export interface Key {
  owner?: KeyValue;
  /** Without those that the guard allows only one value for. */
  values: KeyValue[];
  aliases: KeyValue[];
  /** If any of these tests holds, the call passes. */
  guard: string[];
}

export interface KeySource {
  doc: Document;
  fn: Path<FunctionNode>;
  /** The parts of the function that stay beside the cache's lines. */
  own: Node[];
  kinds: Kinds;
  style: Style;
  seen?: Seen;
  /** Gives a name that the function does not use. */
  fresh(name: string): string;
}

const CONDITIONAL = /^(If|Switch|Try|For\w*|While|DoWhile)Statement$|^(Conditional|Logical|Optional\w+)Expression$/;

function isAssigned(fn: FunctionNode, name: string): boolean {
  return contains(fn.body, (node) => {
    const target =
      node.type === 'UpdateExpression'
        ? node.argument
        : /^(Assignment|For[IO])/.test(node.type) && 'left' in node
          ? node.left
          : null;
    return boundIdentifiers(target).some((id) => id.name === name);
  });
}

/** Whether the function cannot return for a number: it always calls a method that numbers lack, or its types say so. */
function rulesOutNumber({ doc, fn }: KeySource, name: string): boolean {
  const firstExit = Math.min(...ownReturns(fn.node).map(({ end }) => end!));
  const isCertain = ({ node, parent, field }: Path): boolean =>
    !parent ||
    ((!(CONDITIONAL.test(parent.node.type) || isFunction(parent.node)) || field === 'test') &&
      node.start! < firstExit &&
      isCertain(parent));
  const isProof = (node: Node, path: Path): boolean =>
    isMemberAccess(node) &&
    doc.source(node.object) === name &&
    !((memberName(node) ?? 'valueOf') in Number.prototype) &&
    path.field === 'callee' &&
    isCertain(path);
  return !isAssigned(fn.node, name) && contains(fn.node.body, isProof);
}

function readsFromReceiver({ node, parent }: Path<FunctionNode>): boolean {
  const isRead = (inner: Node): boolean => inner.type === 'MemberExpression' && inner.object.type === 'ThisExpression';
  return parent!.node.type.startsWith('Class') || contains(node.body, isRead);
}

function declaredType({ doc, fn }: KeySource, path: string): DeclaredType {
  if (!doc.isTypeScript) return 'elsewhere';
  const [root, ...steps] = path.split('.');
  return steps.reduce(
    (outer, step) => propertyType(doc, outer, step, fn.node),
    rootType(root, below(fn, fn.node.body)),
  );
}

function valueAt(source: KeySource, path: string, read: string): KeyValue {
  const { fn, kinds, fresh } = source;
  const label =
    path === 'this' ? 'receiver' : camelCase(path.replace(/^.*\.(?=\D)/, '').replace(/[ .]/g, '')) || 'value';
  if (read === 'this') return { label, code: read, kinds: readsFromReceiver(fn) ? ['object'] : EXISTING };
  const isParameter = read === path && !path.includes('.');
  const declared = read.startsWith('arguments') || read.includes(' as ') ? 'elsewhere' : declaredType(source, path);
  const id = bindingOf(path, below(fn, fn.node.body))?.id;
  const type = typeof declared !== 'string' && declared.type.startsWith('TS') ? declared : undefined;
  const possible =
    typeof declared === 'string'
      ? EXISTING
      : union(kinds.ofType(declared), isParameter && !id?.optional ? [] : ['undefined']);
  const value = {
    label,
    kinds: possible,
    type: isParameter && id && annotationOf(id) && !id.optional ? type : undefined,
  };
  return isParameter && !(source.own.includes(fn.node) && isAssigned(fn.node, path))
    ? { ...value, code: read }
    : { ...value, code: fresh(isParameter ? `${label}Key` : label), read };
}

/** Each path of the key with the code that reads it. */
function pathsOf({ doc, fn }: KeySource, keyBy: string[] | undefined): [string, string][] {
  const { receiver, parameters, rest, usesArguments } = keyShape(fn.node);
  if (keyBy ? keyBy.includes(rest?.name ?? '') : rest || usesArguments) {
    throw new NotInline('it takes any number of arguments');
  }
  const paths = keyBy ?? [...(receiver ? ['this'] : []), ...parameters.map(({ name }) => name)];
  return paths.map((path) => {
    const index = parameters.findIndex(({ name, pattern }) => pattern && name === path);
    const read = index < 0 ? spellKeyBy(doc, fn, [path])[0] : `arguments[${index}]`;
    if (read.startsWith('arguments[') && fn.node.type === 'ArrowFunctionExpression') {
      throw new NotInline('its body cannot see an argument as it was passed');
    }
    return [path, read];
  });
}

function ownerTests({ code: value, kinds }: KeyValue, seen: Kind[] | undefined, { quote }: Style): string[] {
  const isDeclared = kinds !== EXISTING && isOnly(kinds, 'object', 'array', 'function', 'other', 'undefined', 'null');
  if (isDeclared) return kinds.includes('undefined') || kinds.includes('null') ? [fill(TESTS.isAbsent, { value })] : [];
  if (!seen || seen.includes('function')) return [fill(TESTS.isPrimitive, { value })];
  return [fill(TESTS.isNotOfType, { value, type: quote('object') }), fill(TESTS.isNull, { value })];
}

/** Narrows the value's kinds to those that the test lets through. */
function primitiveTest(value: KeyValue, seen: Kind[] | undefined, { quote }: Style): string[] {
  if (isOnly(value.kinds, ...PRIMITIVE_KINDS)) return [];
  const known = value.kinds.includes('other') ? seen : value.kinds;
  const allowed = PRIMITIVE_KINDS.filter((kind) => known?.includes(kind));
  // More tests would be longer than the general one.
  if (allowed.length === 0 || allowed.length > 2) return [fill(TESTS.isObject, { value: value.code })];
  value.kinds = allowed;
  const tests = allowed.map((kind) => {
    const template =
      kind === 'undefined' ? TESTS.isNotUndefined : kind === 'null' ? TESTS.isNotNull : TESTS.isNotOfType;
    return fill(template, { value: value.code, type: quote(kind) });
  });
  return [tests.join(' && ')];
}

function lengthTest({ code, kinds }: KeyValue, maxLength: number, { quote, cast }: Style): string[] {
  if (!kinds.includes('string') && !kinds.includes('other')) return [];
  const isLong = fill(TESTS.isLong, { value: kinds.includes('string') ? code : cast(code, 'string'), maxLength });
  return [isOnly(kinds, 'string') ? isLong : `typeof ${code} === ${quote('string')} && ${isLong}`];
}

/** `closure` holds the values that tell one closure of the function from another. */
export function keyOf(
  source: KeySource,
  { keyBy, per, primitivesOnly, maxLength }: CacheSettings,
  closure: string[],
): Key {
  const { doc, fn, seen, style } = source;
  const reads = new Map([...closure.map((code): [string, string] => [code, code]), ...pathsOf(source, keyBy)]);
  if (per) reads.delete(per);
  const owner = per === undefined ? undefined : valueAt(source, per, spellKeyBy(doc, fn, [per])[0]);
  const guard = owner ? ownerTests(owner, seen?.keys[per!], style) : [];
  const values = [...reads].map(([path, read]) => {
    if (path !== 'this' && closure.includes(path)) return { label: path, code: path, kinds: ['symbol'] as Kind[] };
    const value = valueAt(source, path, read);
    if (primitivesOnly) guard.push(...primitiveTest(value, seen?.keys[path], style));
    if (value.kinds.includes('other') && rulesOutNumber(source, path)) {
      value.kinds = union(without(value.kinds, 'other'), ['string', 'object']);
    }
    return value;
  });
  if (maxLength !== undefined) guard.push(...values.flatMap((value) => lengthTest(value, maxLength, style)));
  const isFixed = ({ kinds }: KeyValue): boolean =>
    Boolean(primitivesOnly) && (isOnly(kinds, 'undefined') || isOnly(kinds, 'null'));
  return {
    owner,
    values: values.filter((value) => !isFixed(value)),
    aliases: [...(owner ? [owner] : []), ...values].filter(({ read }) => read),
    guard: guard.map((test) => (guard.length > 1 && test.includes(' && ') ? `(${test})` : test)),
  };
}

export function mayBeNumber({ kinds }: KeyValue): boolean {
  return kinds.includes('number') || kinds.includes('other');
}

/** Whether no text of another value could be mistaken for that of -0. */
function isSpelledPlainly({ kinds }: KeyValue): boolean {
  return isOnly(kinds, 'number', 'boolean', 'undefined', 'null');
}

/** The code for one value as the key of a Map, and what that adds to its type. */
export function singleKey(value: KeyValue, { quote }: Style): [code: string, addedType?: string] {
  if (!mayBeNumber(value)) return [value.code];
  const [negativeZero, type] = isSpelledPlainly(value)
    ? [quote('-0'), 'string']
    : [`Symbol.for(${quote('-0')})`, 'symbol'];
  return [fill(KEY_PARTS.signed, { value: value.code, negativeZero }), type];
}

/** The code for a string that two calls share only if all their values are the same, if there is such a string. */
export function stringKey(values: KeyValue[], style: Style): string | undefined {
  const lastString = values.findLast(({ kinds }) => isOnly(kinds, 'string'));
  const parts: string[] = [];
  for (const value of values) {
    const { code, kinds } = value;
    if (isOnly(kinds, 'string')) parts.push(...(value === lastString ? [] : [`${code}.length`]), code);
    else if (isSpelledPlainly(value)) parts.push(singleKey(value, style)[0]);
    else if (isOnly(kinds, 'bigint')) parts.push(code);
    else if (isOnly(kinds, 'string', 'boolean', 'undefined', 'null'))
      parts.push(fill(KEY_PARTS.quoted, { value: code }));
    else return undefined;
  }
  if (!style.isOld) return `\`${parts.map((part) => `\${${part}}`).join(':')}\``;
  return parts.map((part) => (part.includes(' ') ? `(${part})` : part)).join(` + ${style.quote(':')} + `);
}
