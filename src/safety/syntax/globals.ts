import { isBuiltin } from 'node:module';
import { isMemberAccess, plainKey, unwrap } from '../../source/nodes';
import { bindingOf } from '../../source/scopes';
import { importedAs } from '../../source/top-level';
import type { Path } from '../../source/walk';

const GLOBAL_OBJECT = /^(globalThis|global|window|self)$/;

/** The dotted path of a global or of an export of Node, such as `Math.max`. It is empty for the global object. */
export function builtinPathOf(path: Path): string | undefined {
  const node = unwrap(path.node);
  if (isMemberAccess(node)) {
    const [owner, key] = [builtinPathOf({ ...path, node: node.object }), plainKey(node)];
    return owner === undefined || key === undefined ? undefined : [owner, key].filter(Boolean).join('.');
  }
  if (node.type !== 'Identifier') return undefined;
  if (!bindingOf(node.name, path)) return node.name.replace(GLOBAL_OBJECT, '');
  const imported = importedAs(node, path);
  if (!imported || !isBuiltin(imported.specifier)) return undefined;
  const module = imported.specifier.replace(/^node:/, '');
  return imported.name === '*' || imported.name === 'default' ? module : `${module}.${imported.name}`;
}
