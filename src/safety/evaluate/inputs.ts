// What a caller might pass, as far as the type annotations tell.
import type * as t from '@babel/types';
import { spellKey } from '../../source/names';
import type { Site } from '../model/trace';
import { ANY_KEY, BOOLEAN, MAP_KEYS, NOTHING, NULLISH, NUMBER, STRING, STRING_OR_NUMBER, union } from '../model/values';
import { stringLiteral, unionOf } from '../model/values';
import type { Atom, Input, Value } from '../model/values';
import type { Module } from '../modules/module';
import { specimensOf } from './entry';
import { load } from './imports';
import { findClass, findType } from './type-names';

type Type = NonNullable<Input['type']>;
type Origin = Pick<Input, 'trace' | 'node' | 'role' | 'direct' | 'parts'>;

const PRIMITIVES: Record<string, Value | undefined> = {
  TSStringKeyword: STRING,
  TSTemplateLiteralType: STRING,
  TSNumberKeyword: NUMBER,
  TSBigIntKeyword: NUMBER,
  TSBooleanKeyword: BOOLEAN,
  TSTypePredicate: BOOLEAN,
  TSSymbolKeyword: BOOLEAN,
  TSNullKeyword: NULLISH,
  TSUndefinedKeyword: NULLISH,
  TSVoidKeyword: NULLISH,
  TSLiteralType: STRING_OR_NUMBER,
  TSEnumDeclaration: STRING_OR_NUMBER,
};

const BRANDS: [RegExp, string][] = [
  [/^((Readonly)?Array|ArrayLike|TemplateStringsArray|RegExp(Match|Exec)Array)$/, 'Array'],
  [/^(\w+\d+(Clamped)?Array|Buffer|(Shared)?ArrayBuffer(Like)?|DataView)$/, 'Bytes'],
  [/^(Readonly|Weak)?Map$/, 'Map'],
  [/^(Readonly|Weak)?Set$/, 'Set'],
  [/^Promise(Like)?$/, 'Promise'],
  [/^(Async)?(Generator|(Iterable)?Iterator)$/, 'Iterator'],
  [/^(Async)?Iterable$/, 'Iterable'],
  [/^(Callable)?Function$/, 'Function'],
  [/^URL(SearchParams)?$/, 'URL'],
  [/^Intl\.\w+Options$|^(Record|Object)$/, 'Object'],
  [/^Intl\.DateTimeFormat$/, 'DateTimeFormat'],
  [/^Intl\./, 'Intl'],
  [/^\w*Error$/, 'Error'],
  [/^Date$/, 'Date'],
  [/^RegExp$/, 'RegExp'],
  [/^(ReturnType|Parameters|InstanceType|Awaited)$/, 'Data'],
];
const KEEPS_SHAPE = /^(Readonly|Partial|Required|NonNullable|Pick|Omit|Exclude|Extract|NoInfer)$/;
// `z.infer<typeof schema>` and its kin describe plain data.
const FROM_SCHEMA = /(^|\.)(infer|input|output|TypeOf|Infer\w*|Static)$/;
const MAX_ALIASES = 12;

/** The value of a type that allows primitives only. */
export function primitiveType(node: t.Node): Value | undefined {
  if (node.type === 'TSTypeAnnotation') return primitiveType(node.typeAnnotation);
  if (node.type !== 'TSUnionType') return PRIMITIVES[node.type];
  const members = node.types.map(primitiveType);
  return members.every((member) => member !== undefined) ? union(...members) : undefined;
}

function typeArguments(node: t.Node): t.Node[] {
  return (node as t.TSTypeReference).typeParameters?.params ?? [];
}

function nameOf(node: t.TSTypeReference | t.TSExpressionWithTypeArguments): string {
  return spellKey(node.type === 'TSTypeReference' ? node.typeName : node.expression, false);
}

export function typeNameOf({ type }: Input): string {
  return type?.node.type === 'TSTypeReference' ? nameOf(type.node) : '';
}

function makeInput(origin: Origin, brand: string, type?: Type): Value {
  const known = origin.direct ? undefined : origin.parts.get(type?.node);
  if (known) return [known];
  const { trace, node, role, direct, parts } = origin;
  const input: Input = { kind: 'input', trace, node, role, direct, parts, brand, type, born: 0 };
  if (!direct) parts.set(type?.node, input);
  return [input];
}

function namedType(origin: Origin, type: Type, name: string, depth: number): Value {
  if (FROM_SCHEMA.test(name) && typeArguments(type.node)[0]?.type === 'TSTypeQuery') return makeInput(origin, 'Data');
  const { builtins } = type.module.project;
  const link = load(type.module).scope.lookup(name)?.imported;
  const imported = link && builtins.ofType(link.name ?? name, link.specifier);
  if (imported) return imported;
  const closure = findClass(type.module, name);
  if (closure) return specimensOf(closure, origin.trace);
  const declarations = findType(type.module, name);
  if (declarations.length > 0) return unionOf(declarations, (declaration) => valueOfType(origin, declaration, depth));
  const global = link ? undefined : builtins.ofType(name);
  if (global) return global;
  if (name === 'PropertyKey') return STRING_OR_NUMBER;
  if (KEEPS_SHAPE.test(name)) return valueOfType(origin, { ...type, node: typeArguments(type.node)[0] }, depth);
  const brand = BRANDS.find(([pattern]) => pattern.test(name))?.[1] ?? 'Foreign';
  return makeInput(origin, brand, type);
}

function valueOfType(origin: Origin, type: Partial<Type> & Pick<Type, 'module'>, depth = 0): Value {
  const { node, module } = type;
  if (!node || depth > MAX_ALIASES) return makeInput(origin, 'Data');
  const inner = (part?: t.Node | null): Value => valueOfType(origin, { node: part ?? undefined, module }, depth + 1);
  switch (node.type) {
    case 'TSTypeOperator':
      return node.operator === 'keyof' ? STRING_OR_NUMBER : inner(node.typeAnnotation);
    case 'TSTypeAnnotation':
    case 'TSParenthesizedType':
    case 'TSOptionalType':
    case 'TSTypeAliasDeclaration':
      return inner(node.typeAnnotation);
    case 'TSNamedTupleMember':
      return inner(node.elementType);
    case 'TSTypeParameter':
      return inner(node.constraint);
    case 'TSUnionType':
      return unionOf(node.types, inner);
    case 'TSIntersectionType':
      // `string & { brand: 'id' }` is a string.
      return node.types.map(primitiveType).find(Boolean) ?? unionOf(node.types, inner);
    case 'TSArrayType':
    case 'TSTupleType':
      return makeInput(origin, 'Array', { node, module });
    case 'TSFunctionType':
    case 'TSConstructorType':
      return makeInput(origin, 'Function', { node, module });
    case 'TSTypeLiteral':
    case 'TSInterfaceDeclaration':
      return makeInput(origin, 'Object', { node, module });
    case 'TSTypeReference':
    case 'TSExpressionWithTypeArguments':
      return namedType(origin, { node, module }, nameOf(node), depth + 1);
    case 'ClassDeclaration':
      return makeInput(origin, 'Foreign', { node, module });
    case 'TSLiteralType':
      return node.literal.type === 'StringLiteral' ? stringLiteral(node, node.literal.value) : STRING_OR_NUMBER;
    default:
      return PRIMITIVES[node.type] ?? makeInput(origin, 'Data');
  }
}

/** The argument or field that `site` declares. */
export function typedInput({ node, frame }: Site, type: t.Node | null | undefined, role: Input['role']): Value {
  frame.inputs ??= new Map();
  if (!frame.inputs.has(node)) {
    const origin = { trace: frame.trace, node, role, direct: true, parts: new Map() };
    frame.inputs.set(node, valueOfType(origin, { node: type ?? undefined, module: frame.module }));
  }
  return frame.inputs.get(node)!;
}

/** An argument of which only the built-in class is known. */
export function brandedInput({ node, frame }: Site, brand: string): Value {
  return makeInput({ trace: frame.trace, node, role: 'argument', direct: true, parts: new Map() }, brand);
}

function membersOf({ node, module }: Type, key: string, depth = 0): { member: t.TSTypeElement; module: Module }[] {
  const all =
    node.type === 'TSTypeLiteral' ? node.members : node.type === 'TSInterfaceDeclaration' ? node.body.body : [];
  const own = all
    .filter((member) => key === ANY_KEY || ('key' in member && spellKey(member.key, member.computed ?? false) === key))
    .map((member) => ({ member, module }));
  if ((own.length > 0 && key !== ANY_KEY) || depth > MAX_ALIASES) return own;
  const bases = node.type === 'TSInterfaceDeclaration' ? (node.extends ?? []) : [];
  const inherited = bases.flatMap((base) =>
    findType(module, nameOf(base)).flatMap((type) => membersOf(type, key, depth + 1)),
  );
  const indexed = all.filter((member) => member.type === 'TSIndexSignature').map((member) => ({ member, module }));
  return [...own, ...inherited, ...indexed];
}

/** Whether calling this key runs a method of the object, as opposed to a function that it holds or a built-in. */
export function declaresMethod({ type }: Input, key: string): boolean {
  const members = type ? membersOf(type, key) : [];
  return key !== ANY_KEY && members.some(({ member }) => member.type === 'TSMethodSignature');
}

export function inputPart(input: Input, key: string): Value {
  const origin = { ...input, direct: false };
  const { type, brand } = input;
  if (!type || brand === 'Foreign' || brand === 'Function') return makeInput(origin, 'Data');
  if (brand === 'Bytes') return NUMBER;
  const { node, module } = type;
  const part = (partType?: t.Node | null): Value => valueOfType(origin, { node: partType ?? undefined, module });
  if (brand !== 'Object' && !/^(\*|\d+|%keys)$/.test(key)) return NOTHING;
  if (node.type === 'TSArrayType') return part(node.elementType);
  if (node.type === 'TSTupleType')
    return key === ANY_KEY ? unionOf(node.elementTypes, part) : part(node.elementTypes[+key]);
  if (node.type === 'TSTypeLiteral' || node.type === 'TSInterfaceDeclaration') {
    const members = membersOf(type, key);
    if (members.length === 0) return makeInput(origin, 'Data');
    return unionOf(members, ({ member, module: home }) => {
      const declared = member.type === 'TSMethodSignature' && member.kind !== 'get' ? undefined : member.typeAnnotation;
      const value = valueOfType(origin, { node: declared ?? undefined, module: home });
      return 'optional' in member && member.optional ? union(value, NULLISH) : value;
    });
  }
  return part(typeArguments(node)[(brand === 'Map' || brand === 'Object') && key !== MAP_KEYS ? 1 : 0]);
}

/** Makes an untyped argument stand for some part of itself, of which less is certain. */
export function indistinct(atom: Atom): Value {
  return atom.kind === 'input' && atom.brand === 'Data' ? inputPart(atom, ANY_KEY) : [atom];
}
