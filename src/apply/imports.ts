import type { Node, Statement } from '@babel/types';
import type { Path } from '../source/walk';
import { contains, unusedName, type Document } from './document';
import { EXTRA_NAMES, type Extra } from './helper-text';
import { appendAfter, insertBefore, removeAppended, removeInserted, startWithComments } from './layout';

export type HelperName = 'memoize' | 'MemoCache' | 'LRUCache' | Extra;

const HELPER_NAMES: string[] = ['memoize', 'MemoCache', 'LRUCache', ...EXTRA_NAMES];

export interface Binding {
  node: Node;
  imported: string;
  local: string;
}

/** A top-level `import { ... }` or `const { ... } = require(...)`. */
export interface NamedImport {
  statement: Statement;
  specifier: string;
  bindings: Binding[];
}

function requiredModule(node: Node | null | undefined): string | undefined {
  if (node?.type === 'MemberExpression') return requiredModule(node.object);
  if (node?.type !== 'CallExpression' || node.callee.type !== 'Identifier') return undefined;
  const [argument] = node.arguments;
  return node.callee.name === 'require' && argument?.type === 'StringLiteral' ? argument.value : undefined;
}

function isImport(statement: Statement): boolean {
  if (statement.type === 'VariableDeclaration') return statement.declarations.every(({ init }) => requiredModule(init));
  if (statement.type === 'ExpressionStatement') return requiredModule(statement.expression) !== undefined;
  return statement.type === 'ImportDeclaration' || statement.type === 'TSImportEqualsDeclaration';
}

/** How many statements at the top of the file are imports. */
export function countLeadingImports({ ast }: Document): number {
  const index = ast.program.body.findIndex((statement) => !isImport(statement));
  return index < 0 ? ast.program.body.length : index;
}

function toBinding(node: Node): Binding[] {
  const [imported, local] =
    node.type === 'ImportSpecifier'
      ? [node.imported, node.local]
      : node.type === 'ObjectProperty'
        ? [node.key, node.value]
        : [];
  const isNamed = imported?.type === 'Identifier' && local?.type === 'Identifier';
  return isNamed ? [{ node, imported: imported.name, local: local.name }] : [];
}

export function namedImports({ ast }: Document): NamedImport[] {
  const imports = ast.program.body.flatMap((statement): NamedImport[] => {
    if (statement.type === 'ImportDeclaration' && statement.importKind !== 'type') {
      return [{ statement, specifier: statement.source.value, bindings: statement.specifiers.flatMap(toBinding) }];
    }
    if (statement.type !== 'VariableDeclaration' || statement.declarations.length > 1) return [];
    const [{ id, init }] = statement.declarations;
    const specifier = requiredModule(init);
    if (!specifier || id.type !== 'ObjectPattern') return [];
    return [{ statement, specifier, bindings: id.properties.flatMap(toBinding) }];
  });
  return imports.filter(({ bindings }) => bindings.length > 0);
}

/** The import that binds `node`, if it is the local name of the helper's export `name`. */
export function importOf(doc: Document, node: Node, name: HelperName): NamedImport | undefined {
  if (node.type !== 'Identifier') return undefined;
  return namedImports(doc).find(({ bindings }) => bindings.some((b) => b.imported === name && b.local === node.name));
}

/** Hands out the local names of the helper's exports, and then imports those that are new. */
export class HelperImport {
  private readonly added = new Map<HelperName, string>();

  constructor(
    private readonly doc: Document,
    private readonly specifier: string,
  ) {}

  local(name: HelperName): string {
    const bound = this.existing(this.doc)?.bindings.find(({ imported }) => imported === name);
    if (bound) return bound.local;
    const isVariable = (node: Node, { field }: Path): boolean =>
      'name' in node && node.name === name && (field !== 'property' || this.doc.text[node.start! - 1] !== '.');
    this.added.set(name, contains(this.doc.ast.program, isVariable) ? unusedName(name, this.doc.names) : name);
    return this.added.get(name)!;
  }

  /** `isFirst` loads the helper ahead of an import cycle that may call back into this file. */
  addTo(doc: Document, { usesRequire, isFirst }: { usesRequire: boolean; isFirst: boolean }): Document {
    if (this.added.size === 0) return doc;
    const existing = this.existing(doc);
    const alias = (existing ? existing.statement.type !== 'ImportDeclaration' : usesRequire) ? ': ' : ' as ';
    const list = [...this.added].map(([name, local]) => (name === local ? name : name + alias + local)).join(', ');
    const from = doc.quote(this.specifier);
    const statement = usesRequire ? `const { ${list} } = require(${from})` : `import { ${list} } from ${from}`;
    const { body } = doc.ast.program;
    const leading = countLeadingImports(doc);
    return doc.edit((text) => {
      if (existing) text.appendLeft(existing.bindings.at(-1)!.node.end!, `, ${list}`);
      else if (leading > 0 && !isFirst) appendAfter(doc, text, body[leading - 1], statement);
      else insertBefore(doc, text, startWithComments(doc, body[0]), [statement], leading > 0 ? '' : doc.eol);
    });
  }

  private existing(doc: Document): NamedImport | undefined {
    // A `require` further down would run after the cache is made.
    const leading = doc.ast.program.body.slice(0, countLeadingImports(doc));
    const isEarly = (statement: Statement): boolean =>
      statement.type === 'ImportDeclaration' || leading.includes(statement);
    return namedImports(doc).find(({ specifier, statement }) => specifier === this.specifier && isEarly(statement));
  }
}

/** Drops the helper's exports that `before` used and `doc` no longer does. */
export function dropUnusedImports(doc: Document, before: Document, specifier: string): Document {
  const isUnused = ({ imported, local }: Binding): boolean => {
    const count = doc.names.get(local)!;
    const ownMentions = namedImports(doc)
      .flatMap(({ bindings }) => bindings)
      .reduce((sum, other) => sum + Number(other.imported === local) + Number(other.local === local), 0);
    const asProperty = doc.text.split(`.${local}(`).length - 1;
    return HELPER_NAMES.includes(imported) && count < before.names.get(local)! && count <= ownMentions + asProperty;
  };
  const found = namedImports(doc).find((named) => named.specifier === specifier && named.bindings.some(isUnused));
  if (!found) return doc;
  const { statement, bindings } = found;
  const index = bindings.findIndex(isUnused);
  const next = doc.edit((text) => {
    if (index > 0) text.remove(bindings[index - 1].node.end!, bindings[index].node.end!);
    else if (bindings.length > 1) text.remove(bindings[0].node.start!, bindings[1].node.start!);
    else if (statement === doc.ast.program.body[0]) removeInserted(doc, text, statement);
    else removeAppended(doc, text, statement);
  });
  return dropUnusedImports(next, before, specifier);
}
