import type { CallExpression, Node, ObjectExpression, VariableDeclaration } from '@babel/types';
import { lookupIn, isMethodCall } from '../source/caches';
import type { SourceFunction } from '../source/functions';
import type { Document } from './document';
import { importOf, type HelperName } from './imports';
import { optionNamed } from './settings';

/** The cache that a function has in the source. */
export interface Applied {
  /** The module that the helper is imported from. */
  specifier: string;
  options: ObjectExpression;
  /** The call around the function; absent when the function consults the cache in its body. */
  wrapper?: CallExpression;
  /** The variable that holds a `MemoCache`. */
  variable?: string;
}

export function topLevelDeclaration({ ast }: Document, name: string): VariableDeclaration | undefined {
  return ast.program.body
    .map((statement) => (statement.type === 'ExportNamedDeclaration' && statement.declaration) || statement)
    .filter((statement) => statement.type === 'VariableDeclaration')
    .find(({ declarations: [{ id }] }) => id.type === 'Identifier' && id.name === name);
}

function helperCall(doc: Document, callee: Node, name: HelperName, options: Node | undefined): Applied | undefined {
  const specifier = importOf(doc, callee, name)?.specifier;
  // Other libraries have a `memoize` too, but spell this option differently.
  const isOurs = specifier && options?.type === 'ObjectExpression' && optionNamed(options, 'maxsize');
  return isOurs ? { specifier, options } : undefined;
}

/** Reads `cache` or `(cache ??= new MemoCache(...))`. */
function memoCache(doc: Document, reference: Node): Applied | undefined {
  const name = reference.type === 'AssignmentExpression' ? reference.left : reference;
  if (name.type !== 'Identifier') return undefined;
  const creation =
    reference.type === 'AssignmentExpression'
      ? reference.right
      : topLevelDeclaration(doc, name.name)?.declarations[0].init;
  const applied =
    creation?.type === 'NewExpression' && helperCall(doc, creation.callee, 'MemoCache', creation.arguments[0]);
  return applied ? { ...applied, variable: name.name } : undefined;
}

export function appliedTo(doc: Document, { path }: SourceFunction): Applied | undefined {
  const lookup = lookupIn(path.node);
  if (lookup) return memoCache(doc, lookup.call.callee.object);
  const wrapper = path.parent!.node;
  if (wrapper.type !== 'CallExpression' || wrapper.arguments[0] !== path.node) return undefined;
  const applied =
    helperCall(doc, wrapper.callee, 'memoize', wrapper.arguments[1]) ??
    (isMethodCall(wrapper, 'memoize') ? memoCache(doc, wrapper.callee.object) : undefined);
  return applied && { ...applied, wrapper };
}
