import type { Node } from '@babel/types';
import { isCall, isTypeWrapper, unwrap } from './nodes';
import { isFunction, type Path } from './walk';

/** A route, an event or the like, which can stand in a name and on a command line. */
const PLAIN_WORD = /^[\w/:-]{1,30}$/;

/** `a.b`, `"a"` or `#a` as text; `undefined` for anything that must be evaluated. */
function spell(node: Node): string | undefined {
  switch (node.type) {
    case 'Identifier':
      return node.name;
    case 'PrivateName':
      return `#${node.id.name}`;
    case 'StringLiteral':
    case 'NumericLiteral':
    case 'BigIntLiteral':
      return String(node.value);
    case 'TSQualifiedName':
      return `${spell(node.left)}.${node.right.name}`;
    case 'MemberExpression': {
      const object = spell(node.object);
      const property = spellKey(node.property, node.computed);
      return object ? `${object}.${property}` : property;
    }
    default:
      return undefined;
  }
}

export function spellKey(key: Node, computed: boolean | undefined): string {
  const text = spell(key) ?? '…';
  return computed && !key.type.endsWith('Literal') ? `[${text}]` : text;
}

/** What is called, as its author wrote it: without a compiler's `(0, a.b)` or a type around it. */
export function spellCallee(callee: Node): string {
  if (callee.type === 'SequenceExpression') return spellCallee(callee.expressions.at(-1)!);
  if (isCall(callee)) return `${spellCallee(callee.callee)}()`;
  return isTypeWrapper(callee) ? spellCallee(unwrap(callee)) : spellKey(callee, false);
}

/** The last name in `a`, `a.b` or a compiler's `(0, a.b)`. */
export function lastName(callee: Node): string {
  if (callee.type === 'SequenceExpression') return lastName(callee.expressions.at(-1)!);
  return spellKey(callee.type === 'MemberExpression' ? callee.property : callee, false);
}

/** `const f = memoize(() => ...)` still names the function `f`, as does `Object.freeze({ ... })` its object. */
function passesNameOn({ parent, field }: Path): boolean {
  if (!parent) return false;
  if (isTypeWrapper(parent.node)) return true;
  if (parent.node.type !== 'CallExpression' || field !== 'arguments') return false;
  return /(^|\.)(memoize\w*|freeze|useCallback)$/.test(spell(parent.node.callee) ?? '');
}

/** The declaration, assignment or property that gives an expression its name. */
export function namingParent(path: Path): Path | undefined {
  let value = path;
  while (passesNameOn(value)) value = value.parent!;
  switch (value.parent?.node.type) {
    case 'VariableDeclarator':
    case 'ExportDefaultDeclaration':
    case 'TSExportAssignment':
      return value.parent;
    case 'AssignmentExpression':
    case 'AssignmentPattern':
      return value.field === 'right' ? value.parent : undefined;
    case 'ObjectProperty':
    case 'ClassProperty':
    case 'ClassPrivateProperty':
    case 'ClassAccessorProperty':
      return value.field === 'value' ? value.parent : undefined;
    default:
      return undefined;
  }
}

function assignedName(path: Path): string | undefined {
  const holder = namingParent(path)?.node;
  if (!holder) return undefined;
  if (holder.type === 'VariableDeclarator') return spell(holder.id);
  if ('key' in holder) return spellKey(holder.key, 'computed' in holder && holder.computed);
  if (!('left' in holder)) return undefined;
  return (
    spell(holder.left)
      ?.replace(/^(module\.)?exports(\.|$)/, '')
      .replace(/\.prototype(?=\.|$)/, '') || undefined
  );
}

function isDefaultExport(path: Path): boolean {
  const holder = namingParent(path)?.node;
  if (holder?.type === 'AssignmentExpression') return spell(holder.left) === 'module.exports';
  return holder?.type === 'ExportDefaultDeclaration' || holder?.type === 'TSExportAssignment';
}

function nameOf(path: Path): string | undefined {
  const { node } = path;
  if (node.type === 'TSModuleDeclaration') return spell(node.id);
  if (node.type === 'ObjectExpression') return assignedName(path);
  if (!isFunction(node) && node.type !== 'ClassDeclaration' && node.type !== 'ClassExpression') return undefined;
  if ('key' in node) return spellKey(node.key, node.computed);
  const declared = 'id' in node ? node.id?.name : undefined;
  return assignedName(path) ?? declared ?? (isDefaultExport(path) ? 'default' : undefined);
}

/** Apply writes `return cached.store(result)`, which must not rename a function that is the result. */
function isStoredResult({ parent, field }: Path): boolean {
  return field === 'arguments' && isCall(parent!.node) && /^cached\d*\.store$/.test(spell(parent!.node.callee) ?? '');
}

/** What its author would call a function that has no name. */
function describeUnnamed(path: Path): string {
  let value = path;
  while (passesNameOn(value) || isStoredResult(value)) value = value.parent!;
  const { parent, field } = value;
  const holder = parent!.node;
  if (field === 'arguments' && (isCall(holder) || holder.type === 'NewExpression')) {
    const [first] = holder.arguments;
    const topic = first.type === 'StringLiteral' && PLAIN_WORD.test(first.value) ? ` ${first.value}` : '';
    const callee = lastName(unwrap(holder.callee));
    return /^[\p{ID_Continue}$]+$/u.test(callee) ? `<${callee}${topic} callback>` : '<callback>';
  }
  if (holder.type === 'ReturnStatement' || (isFunction(holder) && field === 'body')) return '<returned function>';
  const attribute = parent!.parent?.node;
  const isHandler = attribute?.type === 'JSXAttribute' && attribute.name.type === 'JSXIdentifier';
  return isHandler ? `<${attribute.name.name} handler>` : '<function>';
}

/** The dotted path of a function's named ancestors, ending in its own name. */
export function dottedName(path: Path): string {
  let name = nameOf(path) ?? describeUnnamed(path);
  for (let ancestor = path.parent; ancestor; ancestor = ancestor.parent) {
    const outer = nameOf(ancestor);
    if (outer !== undefined) name = `${outer}.${name}`;
  }
  return name;
}

/** The last part of a dotted name, without the number that tells it from its namesakes. */
export function ownName(dotted: string): string {
  return dotted.slice(dotted.lastIndexOf('.') + 1).replace(/~\d+$/, '');
}

/** A dotted name without that number, and without the description of a function that has no name. */
export function namedPart(dotted: string): string {
  return dotted.replace(/(\.?<[^<>]+>)?(~\d+)?$/, '');
}

export function isUnnamed(dotted: string): boolean {
  return ownName(dotted).startsWith('<');
}
