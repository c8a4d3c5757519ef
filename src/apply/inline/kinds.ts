// What kinds of value a function takes and returns, as far as its source shows. It decides which lines a cache needs.
import type { CallExpression, Function as FunctionNode, Node } from '@babel/types';
import type { ValueKind } from '../../protocol/seen';
import { below, declaredValue, keyName, memberName } from '../../source/caches/syntax';
import { isMemberAccess, unwrap } from '../../source/nodes';
import { bindingOf } from '../../source/scopes';
import { importedAs, importsOf } from '../../source/top-level';
import { isFunction, walk, type Path } from '../../source/walk';
import { definitionOf } from '../declared-types';
import { Document } from '../document';
import type { Project } from '../project';
import { alwaysLeaves } from '../returns';

/** `other` is anything but `undefined`, `null` and a promise. */
export type Kind = ValueKind | 'other';

/** A value that exists already. If it is a promise, reading it again would give the same one. */
export const EXISTING: Kind[] = ['other', 'undefined', 'null'];
const ANYTHING: Kind[] = [...EXISTING, 'thenable'];

const BY_NODE_TYPE: [RegExp, Kind[]][] = [
  [/^(StringLiteral|TemplateLiteral|TSStringKeyword|TSTemplateLiteralType)$/, ['string']],
  [/^(NumericLiteral|TSNumberKeyword)$/, ['number']],
  [/^(BooleanLiteral|TSBooleanKeyword)$/, ['boolean']],
  [/^(BigIntLiteral|TSBigIntKeyword)$/, ['bigint']],
  [/^TSSymbolKeyword$/, ['symbol']],
  [/^(NullLiteral|TSNullKeyword)$/, ['null']],
  [/^TS(Undefined|Void)Keyword$/, ['undefined']],
  [/^(ArrayExpression|TSArrayType|TSTupleType)$/, ['array']],
  [/^((Arrow)?Function|Class)Expression$|^TS(Function|Constructor)Type$/, ['function']],
  [
    /^(RegExpLiteral|JSX(Element|Fragment)|TS(TypeLiteral|MappedType|InterfaceDeclaration)|ClassDeclaration)$/,
    ['object'],
  ],
  [/^(UpdateExpression)$/, ['number', 'bigint']],
  [/^(ThisExpression|TSObjectKeyword)$/, ['other']],
  [/^TSNeverKeyword$/, []],
];
const ARRAY_CLASS = /^((Readonly)?Array|(Big)?(Int|Uint|Float)\d+(Clamped)?Array|Buffer|RegExp(Match|Exec)Array)$/;
const OBJECT_TYPE = /^((Readonly|Weak)?(Map|Set)|Record|RegExp|Date|URL|Error)$/;
/** Methods that mean the same on whatever has them. `find`, `get`, `exec` and `format` do not. */
const BY_METHOD: [RegExp, Kind[]][] = [
  [/^(replace(All)?|trim\w*|to(Locale)?(Lower|Upper)Case|pad(Start|End)|repeat|join|charAt|substr(ing)?)$/, ['string']],
  [/^(normalize|to\w*String|toFixed|toPrecision|stringify)$/, ['string']],
  [/^(split|map|filter|flat(Map)?|sort|toSorted|reverse|fill)$/, ['array']],
  [/^(slice|concat)$/, ['string', 'array']],
  [/^(test|includes|startsWith|endsWith|some|every)$/, ['boolean']],
  [/^((last)?[iI]ndexOf|findIndex|charCodeAt|localeCompare|getTime)$/, ['number']],
  [/^(match|at|pop|shift)$/, EXISTING],
  [/^(then|catch|finally)$/, ['promise']],
];
const BY_GLOBAL: [RegExp, Kind[]][] = [
  [/^(String|(en|de)codeURI(Component)?)$/, ['string']],
  [/^(Math|Number|parseInt|parseFloat)$/, ['number', 'boolean']],
  [/^(Boolean|BigInt|Symbol|Object|Array|Buffer|RegExp|Date|Intl|structuredClone)$/, ['other']],
  [/^JSON$/, ['other', 'null']],
  [/^(Promise|fetch)$/, ['promise']],
];

function lookUp(table: [RegExp, Kind[]][], name: string | undefined): Kind[] | undefined {
  return table.find(([pattern]) => pattern.test(name ?? ''))?.[1];
}

export function union(...lists: Kind[][]): Kind[] {
  return [...new Set(lists.flat())];
}

export function without(kinds: Kind[], ...dropped: Kind[]): Kind[] {
  return kinds.filter((kind) => !dropped.includes(kind));
}

export function isOnly(kinds: Kind[], ...allowed: Kind[]): boolean {
  return without(kinds, ...allowed).length === 0;
}

function rootOf(node: Node): Node {
  const inner = unwrap(node);
  if (inner.type === 'NewExpression') return rootOf(inner.callee);
  return isMemberAccess(inner) ? rootOf(inner.object) : inner;
}

/** Reads one file, and follows its imports into the project's other files. */
export class Kinds {
  constructor(
    private readonly doc: Document,
    private readonly project: Project,
    /** What is being worked out. Met again, it adds nothing. */
    private readonly open = new Set<Node>(),
    private readonly files = new Map<string, Kinds | undefined>(),
    private readonly known = new Map<Node, Kind[]>(),
  ) {}

  ofType(type: Node): Kind[] {
    if (type.type === 'TSUnionType') return union(...type.types.map((member) => this.ofType(member)));
    if (type.type === 'TSLiteralType') return lookUp(BY_NODE_TYPE, type.literal.type) ?? ['number'];
    if (type.type === 'TSTypePredicate') return [type.asserts ? 'undefined' : 'boolean'];
    if (type.type === 'TSParenthesizedType') return this.ofType(type.typeAnnotation);
    if (type.type === 'TSTypeOperator' && type.operator === 'readonly') return ['array'];
    if (type.type !== 'TSTypeReference') return lookUp(BY_NODE_TYPE, type.type) ?? ANYTHING;
    return type.typeName.type === 'Identifier' ? this.ofTypeNamed(type.typeName.name) : ['other'];
  }

  /** What its callers get. */
  ofResult(fn: Path<FunctionNode>): Kind[] {
    const { async, generator, returnType } = fn.node;
    if (async || generator) return [generator ? 'object' : 'promise'];
    const declared = returnType?.type === 'TSTypeAnnotation' ? this.ofType(returnType.typeAnnotation) : ANYTHING;
    const returned = this.ofReturns(fn);
    if (returned.includes('promise'))
      return isOnly(returned, 'promise') ? returned : union(declared, ['promise', 'thenable']);
    return isOnly(ANYTHING, ...declared) ? returned : declared;
  }

  /** What the `return`s of its body give. */
  ofReturns(fn: Path<FunctionNode>): Kind[] {
    const body = { node: fn.node.body, parent: fn, field: 'body' };
    return this.once(body.node, () => {
      if (body.node.type !== 'BlockStatement') return this.ofValue(body);
      const lists: Kind[][] = alwaysLeaves(body.node) ? [] : [['undefined']];
      walk(body, (path) => {
        if (path.node.type !== 'ReturnStatement') return !isFunction(path.node);
        lists.push(path.node.argument ? this.ofValue(below(path, path.node.argument)) : ['undefined']);
        return false;
      });
      return union(...lists);
    });
  }

  ofValue(path: Path): Kind[] {
    const node = unwrap(path.node);
    const of = (inner: Node): Kind[] => this.ofValue(below(path, inner));
    switch (node.type) {
      case 'ObjectExpression':
        return [node.properties.some((part) => 'key' in part && keyName(part.key) === 'then') ? 'thenable' : 'object'];
      case 'UnaryExpression':
        return node.operator === 'void'
          ? ['undefined']
          : node.operator === 'typeof'
            ? ['string']
            : ['number', 'boolean'];
      case 'BinaryExpression':
        if (node.operator !== '+') return ['number', 'bigint', 'boolean'];
        return [node.left, node.right].some((side) => of(side).join() === 'string') ? ['string'] : ['string', 'number'];
      case 'LogicalExpression':
        return union(
          node.operator === '&&' ? of(node.left) : without(of(node.left), 'undefined', 'null'),
          of(node.right),
        );
      case 'ConditionalExpression':
        return union(of(node.consequent), of(node.alternate));
      case 'SequenceExpression':
        return of(node.expressions.at(-1)!);
      case 'AssignmentExpression':
        return /^(|\?\?|\|\||&&)=$/.test(node.operator) ? of(node.right) : ['string', 'number'];
      case 'MemberExpression':
      case 'OptionalMemberExpression':
      case 'AwaitExpression':
        return node.type === 'MemberExpression' && memberName(node) === 'length' ? ['number'] : EXISTING;
      case 'Identifier':
        return node.name === 'undefined' ? ['undefined'] : this.ofVariable(node.name, path);
      case 'NewExpression':
        return this.ofInstance(below(path, node.callee));
      case 'CallExpression':
        return this.ofCall(node, path);
      default:
        return lookUp(BY_NODE_TYPE, node.type) ?? ANYTHING;
    }
  }

  private once(node: Node, work: () => Kind[]): Kind[] {
    if (this.open.has(node)) return [];
    if (this.known.has(node)) return this.known.get(node)!;
    this.open.add(node);
    this.known.set(node, work());
    this.open.delete(node);
    return this.known.get(node)!;
  }

  private ofTypeNamed(name: string): Kind[] {
    const definition = definitionOf(this.doc, name);
    if (definition === 'absent') return ANYTHING;
    if (definition !== 'elsewhere') return this.once(definition, () => this.ofType(definition));
    const imported = importsOf(this.doc.ast.program).get(name);
    const file = imported && this.fileOf(imported.specifier);
    if (file && !importsOf(file.doc.ast.program).has(imported.name)) return file.ofTypeNamed(imported.name);
    if (/Promise|Thenable/.test(name)) return ['thenable'];
    return [ARRAY_CLASS.test(name) ? 'array' : OBJECT_TYPE.test(name) ? 'object' : 'other'];
  }

  private ofVariable(name: string, place: Path): Kind[] {
    const binding = bindingOf(name, place);
    if (!binding) return EXISTING;
    const { declaration, id, scope } = binding;
    return this.once(id, () => {
      const declarator =
        declaration.type === 'VariableDeclaration' && declaration.declarations.find((one) => one.id === id);
      const lists = [declarator && declarator.init ? this.ofValue(below(scope, declarator.init)) : EXISTING];
      walk(scope, (path) => {
        const { node } = path;
        if (node.type === 'AssignmentExpression' && keyName(node.left) === name) lists.push(this.ofValue(path));
      });
      return union(...lists);
    });
  }

  private ofInstance(callee: Path): Kind[] {
    const root = rootOf(callee.node);
    if (root.type === 'Identifier' && !bindingOf(root.name, callee)) {
      return [root.name === 'Promise' ? 'promise' : ARRAY_CLASS.test(root.name) ? 'array' : 'object'];
    }
    const made = this.definitionAt(callee)?.path.node;
    const hasThen =
      made?.type === 'ClassDeclaration' && made.body.body.some((part) => 'key' in part && keyName(part.key) === 'then');
    return !made || hasThen || ('superClass' in made && made.superClass) ? ['object', 'thenable'] : ['object'];
  }

  private ofCall({ callee }: CallExpression, place: Path): Kind[] {
    if (callee.type === 'Import') return ['promise'];
    const defined = this.definitionAt(below(place, callee));
    if (defined && isFunction(defined.path.node)) return defined.file.ofResult(defined.path as Path<FunctionNode>);
    const root = rootOf(callee);
    const global = root.type === 'Identifier' && !bindingOf(root.name, place) ? root.name : undefined;
    const ofReceiver = isMemberAccess(callee) ? this.ofValue(below(place, callee.object)) : ANYTHING;
    const isBuiltIn = isOnly(ofReceiver, 'string', 'number', 'array') && memberName(callee) !== 'reduce';
    return lookUp(BY_METHOD, memberName(callee)) ?? lookUp(BY_GLOBAL, global) ?? (isBuiltIn ? EXISTING : ANYTHING);
  }

  /** The function or the class that a callee stands for. */
  private definitionAt(callee: Path): { file: Kinds; path: Path } | undefined {
    const { node } = callee;
    const imported = importedAs(node, callee);
    if (imported) {
      const file = this.fileOf(imported.specifier);
      const name = imported.name === '*' ? 'default' : imported.name;
      const exported = file?.doc.functions.find((fn) => fn.name === name);
      return exported && { file: file!, path: exported.path };
    }
    if (isMemberAccess(node) && node.object.type === 'ThisExpression') {
      const around = this.doc.functions.findLast((fn) => fn.start <= node.start! && node.end! <= fn.end);
      const method = this.doc.functions.find(
        ({ name }) => name === around?.name.replace(/[^.]*$/, () => memberName(node) ?? ''),
      );
      return method && { file: this, path: method.path };
    }
    const binding = node.type === 'Identifier' ? bindingOf(node.name, callee) : undefined;
    const path =
      binding?.declaration.type === 'ClassDeclaration'
        ? below(binding.scope, binding.declaration)
        : declaredValue(callee);
    return path && { file: this, path };
  }

  private fileOf(specifier: string): Kinds | undefined {
    const file = this.project.resolve(specifier, this.doc.file);
    if (!file || this.files.has(file)) return file ? this.files.get(file) : undefined;
    try {
      const doc = new Document(this.project.readFile(file)!, file);
      this.files.set(file, new Kinds(doc, this.project, this.open, this.files, this.known));
    } catch {
      // What cannot be parsed tells nothing.
      this.files.set(file, undefined);
    }
    return this.files.get(file);
  }
}
