// An inline cache as a whole: the lines of its function, and the variable or the field that holds its entries.
import type { Function as FunctionNode, Node } from '@babel/types';
import { encloses, isMemberAccess } from '../nodes';
import { bindingOf, namesVariable } from '../scopes';
import { walk, type Path } from '../walk';
import { inlineLines, type InlineLines } from './inline';
import { below, keyName, memberName } from './syntax';
import { matches } from './template';

export interface InlineCache extends InlineLines {
  /** The statement or the class field that declares the holder. */
  declaration: Node;
  /** Other code uses the holder too. */
  isShared: boolean;
}

interface Declared {
  declaration: Node;
  value: Node | null | undefined;
  uses: Node[];
}

function declaredVariable(name: string, fn: Path<FunctionNode>): Declared | undefined {
  const binding = bindingOf(name, below(fn, fn.node.body));
  if (binding?.declaration.type !== 'VariableDeclaration' || encloses(fn.node, binding.id)) return undefined;
  const { declaration, id, scope } = binding;
  const uses: Node[] = [];
  walk(scope, (path) => {
    const isExport = path.node === declaration && path.parent!.node.type === 'ExportNamedDeclaration';
    const isUse =
      namesVariable(path) && path.node.name === name && path.node !== id && bindingOf(name, path)?.id === id;
    if (isExport || isUse) uses.push(path.node);
  });
  const declarator = declaration.declarations.find((each) => each.id === id);
  return declarator && { declaration, value: declarator.init, uses };
}

function declaredField(name: string | undefined, { parent }: Path<FunctionNode>): Declared | undefined {
  if (parent?.node.type !== 'ClassBody') return undefined;
  const fields = parent.node.body.filter((member) => member.type === 'ClassPrivateProperty');
  const declaration = fields.find(({ key }) => keyName(key) === name);
  const uses: Node[] = [];
  walk(parent, ({ node }) => void (memberName(node) === name && uses.push(node)));
  return declaration && { declaration, value: declaration.value, uses };
}

/** The inline cache of a function. Its path must reach up to the file's `Program`. */
export function inlineCache(fn: Path<FunctionNode>): InlineCache | undefined {
  const lines = inlineLines(fn.node);
  if (!lines) return undefined;
  const { holder } = lines;
  const isField = isMemberAccess(holder) && holder.object.type === 'ThisExpression';
  const declared =
    holder.type === 'Identifier' ? declaredVariable(holder.name, fn) : isField && declaredField(memberName(holder), fn);
  if (!declared) return undefined;
  const value = declared.value ?? lines.made;
  const isWeak = matches('new WeakMap()', value);
  const isEmpty = lines.store === 'variable' ? !value : isWeak || matches('new Map()', value) || matches('[]', value);
  const isShared = declared.uses.some((use) => !encloses(fn.node, use));
  if (!isEmpty || (isShared && lines.isLazyValue)) return undefined;
  const cache = { ...lines, declaration: declared.declaration, isShared };
  if (isField) return { ...cache, owner: holder.object };
  // The key of a WeakMap is the owner of its one entry.
  return isWeak && !lines.owner
    ? { ...cache, owner: lines.values.at(-1), values: lines.values.slice(0, -1), store: 'variable' }
    : cache;
}

/** Whether the function may be taken for its computation alone: to judge it, or to let a trial stand in for its cache. */
export function isTransparent(cache: InlineCache | undefined): cache is InlineCache {
  // `return (instance ??= new Thing())` is also how people make sure that there is only one.
  return cache !== undefined && !cache.isShared && !cache.isLazyValue;
}
