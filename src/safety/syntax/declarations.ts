// The names that statements declare.
import type * as t from '@babel/types';
import { boundNames } from '../../source/scopes';

/** The variable that holds `export default EXPRESSION`. */
export const DEFAULT_EXPORT = '%default';

/** A statement without its `export`. */
export function declarationOf(node: t.Statement): t.Statement {
  if (node.type === 'ExportNamedDeclaration') return node.declaration ?? node;
  if (node.type !== 'ExportDefaultDeclaration') return node;
  const { declaration } = node;
  return declaration.type === 'FunctionDeclaration' || declaration.type === 'ClassDeclaration' ? declaration : node;
}

const NAMED_DECLARATION = /^(Function|Class|TSEnum|TSModule|TSImportEquals)Declaration$/;

/** The values that a statement declares. An ambient declaration names a global, so it declares none. */
export function declaredNames(node: t.Statement): string[] {
  if ('declare' in node && node.declare) return [];
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => boundNames(id));
  if (!NAMED_DECLARATION.test(node.type) || !('id' in node)) return [];
  return node.id ? boundNames(node.id) : [DEFAULT_EXPORT];
}

const STATEMENT_FIELDS = 'body consequent alternate init left block handler finalizer cases declaration'.split(' ');
const HOLDS_STATEMENTS = /Statement$|^(Program|SwitchCase|CatchClause|StaticBlock|ExportNamedDeclaration|TSModule)/;

export function varNames(node?: t.Node | null): string[] {
  if (node?.type === 'VariableDeclaration') return node.kind === 'var' ? declaredNames(node) : [];
  if (!node || !HOLDS_STATEMENTS.test(node.type)) return [];
  const fields = node as unknown as Record<string, t.Node | t.Node[] | undefined>;
  return STATEMENT_FIELDS.flatMap((field) => fields[field] ?? []).flatMap(varNames);
}
