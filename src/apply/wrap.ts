// The form for function expressions: `memoize(fn, { maxsize })`, or `cache.memoize(fn)` where closures share a cache.
import type { CallExpression, Function as FunctionNode, Node } from '@babel/types';
import type MagicString from 'magic-string';
import { declaredParameters, keyShape } from '../source/key-shape';
import { namingParent, spellKey } from '../source/names';
import type { Path } from '../source/walk';
import { repetitionOf } from './closure';
import { contains, countNames, type Document } from './document';
import { targetOf } from './parameters';
import type { Project } from './project';

/** The declaration, assignment or property that holds the function itself, and not some call of it. */
function holderOf(path: Path): Node | undefined {
  const holder = namingParent(path);
  for (let between = path.parent; holder && between !== holder; between = between!.parent) {
    if (between!.node.type === 'CallExpression') return undefined;
  }
  return holder?.node;
}

/** The name that the language gives an anonymous function at this place. */
function inferredName(path: Path<FunctionNode>): string | undefined {
  const holder = holderOf(path);
  if (!holder || ('id' in path.node && path.node.id)) return undefined;
  if (holder.type === 'ExportDefaultDeclaration') return 'default';
  if ('key' in holder) return spellKey(holder.key, false);
  const target = holder.type === 'VariableDeclarator' ? holder.id : 'left' in holder ? holder.left : undefined;
  return target?.type === 'Identifier' ? target.name : undefined;
}

/** TypeScript lets `f.extra = 1` declare a property only on a function that is written out. */
function gainsProperties(doc: Document, name: string | undefined): boolean {
  return contains(doc.ast.program, (node) => {
    if (node.type !== 'AssignmentExpression' || node.left.type !== 'MemberExpression') return false;
    return node.left.object.type === 'Identifier' && node.left.object.name === name;
  });
}

function hasAnnotation(node: Node): boolean {
  return 'typeAnnotation' in node && Boolean(node.typeAnnotation);
}

/** Whether a call around the function keeps its key, its recursion and its name. */
export function canWrap(doc: Document, path: Path<FunctionNode>): boolean {
  const { node } = path;
  if (node.type !== 'ArrowFunctionExpression' && node.type !== 'FunctionExpression') return false;
  // The key holds a parameter's value after its default, which only the body sees.
  if (
    keyShape(node).parameters.some(({ hasDefault, freshDefault, pattern }) => hasDefault && !freshDefault && !pattern)
  )
    return false;
  if (node.type === 'FunctionExpression') {
    if (/\b(this|super|arguments|eval|new\.target)\b/.test(doc.source(node))) return false;
    // By convention a constructor, and the wrapper cannot be called with `new`.
    if (/^\p{Lu}/u.test(inferredName(path) ?? node.id?.name ?? '')) return false;
    if (node.id && countNames(node).get(node.id.name)! > 1) return false;
  }
  const holder = holderOf(path);
  return !(holder && 'computed' in holder && holder.computed) && !/[\w$]/.test(doc.text.charAt(node.start! - 1));
}

/** Whether TypeScript, with a call around the function, could type it differently than where it stands. */
export function wrappingChangesTypes(doc: Document, path: Path<FunctionNode>, isolatedDeclarations: boolean): boolean {
  if (!doc.isTypeScript) return false;
  const holder = holderOf(path);
  const isUntyped = path.node.params.some(
    (parameter) => !hasAnnotation(parameter) && !hasAnnotation(targetOf(parameter)),
  );
  const isInCall = (inner: Path): boolean =>
    inner.field === 'arguments' ||
    (!/Statement$|Declarator$|^Program$/.test(inner.node.type) && isInCall(inner.parent!));
  const hasDeclaredType = holder?.type === 'VariableDeclarator' && hasAnnotation(holder.id);
  const isCast = /^TS(AsExpression|TypeAssertion)$/.test(path.parent!.node.type);
  if (isCast || isInCall(path) || (isUntyped && !hasDeclaredType)) return true;
  return (isolatedDeclarations && !repetitionOf(path).body) || gainsProperties(doc, inferredName(path));
}

/** Whether other code takes its type from the function's, and so would demand the controls of any other value. */
function lendsType(doc: Document, name: string, isExported: boolean, project: Project): boolean {
  const isLent = (node: Node, { field, parent }: Path): boolean =>
    node.type === 'Identifier' &&
    node.name === name &&
    (/^(exprName|init|right|value|elements)$/.test(field!) || parent!.node.type === 'ReturnStatement');
  return contains(doc.ast.program, isLent) || (isExported && project.queriesTypeOf(name));
}

/** Whether the function is made once and never replaced, so that it can have a cache and its controls to itself. */
export function standsAlone(doc: Document, path: Path<FunctionNode>, project: Project): boolean {
  const { perInstance, body, inHead } = repetitionOf(path);
  if (perInstance || body || inHead) return false;
  const holder = namingParent(path);
  const declaration = holder?.parent?.node;
  const isConstant = declaration?.type === 'VariableDeclaration' && declaration.kind === 'const';
  if (!doc.isTypeScript || holder?.node.type === 'ExportDefaultDeclaration') return true;
  const name = inferredName(path);
  const isExported = holder?.parent?.parent?.node.type === 'ExportNamedDeclaration';
  return isConstant && !(name && lendsType(doc, name, isExported, project));
}

/** What the helper does not learn from the function itself. One that `infersKeys` has no option for `this`. */
export function functionOptions(doc: Document, path: Path<FunctionNode>, infersKeys: boolean): string[] {
  const name = inferredName(path);
  const options = name ? [`name: ${doc.quote(name)}`] : [];
  if (!keyShape(path.node).rest) options.push(`arity: ${declaredParameters(path.node).length}`);
  else if (!infersKeys) options.push('usesThis: false');
  return options;
}

const PURE = '/* @__PURE__ */';

/** It tells a bundler that a call may be dropped with an export that nobody imports. */
export function pureMark({ ast }: Document): string {
  return ast.program.body.some(({ type }) => type.startsWith('Export')) ? `${PURE} ` : '';
}

export function wrap(text: MagicString, node: Node, callee: string, options: string[]): void {
  text.appendRight(node.start!, `${callee}(`);
  text.appendLeft(node.end!, options.length > 0 ? `, { ${options.join(', ')} })` : ')');
}

export function unwrap(doc: Document, text: MagicString, node: Node, wrapper: CallExpression): void {
  const before = doc.text.slice(0, wrapper.start!).trimEnd();
  text
    .remove(before.endsWith(PURE) ? before.length - PURE.length : wrapper.start!, node.start!)
    .remove(node.end!, wrapper.end!);
}
