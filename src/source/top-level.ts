// What a name means at the top level of a file, and whether it still means that at some place inside.
import type { Node, Program, VariableDeclarator } from '@babel/types';
import { bindingOf } from './scopes';
import type { Path } from './walk';

/** An export of another module. `name` is `*` for the module itself. */
export interface Imported {
  specifier: string;
  name: string;
}

export function programOf(path: Path): Program | undefined {
  let root = path;
  while (root.parent && root.node.type !== 'Program') root = root.parent;
  return root.node.type === 'Program' ? root.node : undefined;
}

/** The node in whose scope `name` is declared, as seen from inside `path`. There is none for a global. */
export function scopeOf(path: Path, name: string): Node | undefined {
  const { node } = path;
  const declaresType = (statement: Node): boolean =>
    'declaration' in statement && statement.declaration
      ? declaresType(statement.declaration)
      : (statement.type === 'TSInterfaceDeclaration' || statement.type === 'TSTypeAliasDeclaration') &&
        statement.id.name === name;
  if (node.type === 'Program' && node.body.some(declaresType)) return node;
  return bindingOf(name, { node, parent: path })?.scope.node;
}

export function topLevelVariables({ body }: Program): VariableDeclarator[] {
  return body
    .map((statement) => (statement.type === 'ExportNamedDeclaration' && statement.declaration) || statement)
    .flatMap((statement) => (statement.type === 'VariableDeclaration' ? statement.declarations : []));
}

/** The name of a property or an export, unless it is computed. */
export function staticName(key: Node, computed?: boolean): string | undefined {
  return key.type === 'StringLiteral' ? key.value : key.type === 'Identifier' && !computed ? key.name : undefined;
}

function required(node: Node | null | undefined): Imported | undefined {
  if (node?.type === 'MemberExpression') {
    const module = required(node.object);
    const name = staticName(node.property, node.computed);
    return module?.name === '*' && name ? { specifier: module.specifier, name } : undefined;
  }
  if (node?.type !== 'CallExpression' || node.callee.type !== 'Identifier') return undefined;
  const [argument] = node.arguments;
  const isRequire = node.callee.name === 'require' && argument?.type === 'StringLiteral';
  return isRequire ? { specifier: argument.value, name: '*' } : undefined;
}

function listImports(program: Program): Map<string, Imported> {
  const imports = new Map<string, Imported>();
  for (const statement of program.body) {
    if (statement.type === 'TSImportEqualsDeclaration' && 'expression' in statement.moduleReference) {
      imports.set(statement.id.name, { specifier: statement.moduleReference.expression.value, name: '*' });
    }
    if (statement.type !== 'ImportDeclaration') continue;
    for (const binding of statement.specifiers) {
      const whole = binding.type === 'ImportDefaultSpecifier' ? 'default' : '*';
      const name = binding.type === 'ImportSpecifier' ? staticName(binding.imported)! : whole;
      imports.set(binding.local.name, { specifier: statement.source.value, name });
    }
  }
  for (const { id, init } of topLevelVariables(program)) {
    const module = required(init);
    if (module && id.type === 'Identifier') imports.set(id.name, module);
    if (module?.name !== '*' || id.type !== 'ObjectPattern') continue;
    for (const property of id.properties) {
      if (property.type !== 'ObjectProperty' || property.value.type !== 'Identifier') continue;
      const name = staticName(property.key, property.computed);
      if (name) imports.set(property.value.name, { specifier: module.specifier, name });
    }
  }
  return imports;
}

const knownImports = new WeakMap<Program, Map<string, Imported>>();

/** The file's `import`s and top-level `require`s, by local name. */
export function importsOf(program: Program): Map<string, Imported> {
  if (!knownImports.has(program)) knownImports.set(program, listImports(program));
  return knownImports.get(program)!;
}

/** The export that `name`, `module.name` or a compiler's `(0, module.name)` stands for at `place`. */
export function importedAs(node: Node, place: Path): Imported | undefined {
  if (node.type === 'SequenceExpression') return importedAs(node.expressions.at(-1)!, place);
  if (node.type === 'MemberExpression') {
    const module = importedAs(node.object, place);
    const name = staticName(node.property, node.computed);
    return name && (module?.name === '*' || module?.name === 'default') ? { ...module, name } : undefined;
  }
  const program = programOf(place);
  if (node.type !== 'Identifier' || !program) return undefined;
  const imported = importsOf(program).get(node.name);
  return imported && scopeOf(place, node.name) === program ? imported : undefined;
}
