// Which declaration a name refers to.
import type { Identifier, JSXIdentifier, Node } from '@babel/types';
import { isTypeWrapper } from './nodes';
import { isFunction, walk, type Path } from './walk';

export interface Binding {
  /** The identifier that declares it. */
  id: Identifier;
  /** The statement, function, class or `catch` clause that holds `id`. */
  declaration: Node;
  /** The block, loop, function or program in which the name is visible. */
  scope: Path;
}

type Declared = Map<string, Omit<Binding, 'scope'>>;

const declaredByScope = new WeakMap<Node, Declared>();
const TYPE_FIELDS = new Set(['typeAnnotation', 'typeParameters', 'typeArguments', 'returnType', 'implements']);

/** The identifiers that a parameter, a declarator or an assignment's target binds, in source order. */
export function boundIdentifiers(pattern: Node | null): Identifier[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'AssignmentPattern':
      return boundIdentifiers(pattern.left);
    case 'RestElement':
      return boundIdentifiers(pattern.argument);
    case 'TSParameterProperty':
      return boundIdentifiers(pattern.parameter);
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundIdentifiers);
    case 'ObjectPattern':
      return pattern.properties.flatMap((part) => boundIdentifiers(part.type === 'RestElement' ? part : part.value));
    default:
      return pattern && isTypeWrapper(pattern) ? boundIdentifiers(pattern.expression) : [];
  }
}

export function boundNames(pattern?: Node | null): string[] {
  return boundIdentifiers(pattern ?? null).map(({ name }) => name);
}

function identifiersDeclaredBy(statement: Node): Identifier[] {
  switch (statement.type) {
    case 'VariableDeclaration':
      return statement.declarations.flatMap(({ id }) => boundIdentifiers(id));
    case 'ImportDeclaration':
      return statement.specifiers.map(({ local }) => local);
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
    case 'TSEnumDeclaration':
    case 'TSModuleDeclaration':
    case 'TSImportEqualsDeclaration':
      return statement.id?.type === 'Identifier' ? [statement.id] : [];
    default:
      return [];
  }
}

function statementsOf(scope: Node): (Node | null | undefined)[] {
  switch (scope.type) {
    case 'Program':
    case 'BlockStatement':
    case 'StaticBlock':
    case 'TSModuleBlock':
      return scope.body.map((node) =>
        node.type.startsWith('Export') && 'declaration' in node ? node.declaration : node,
      );
    case 'SwitchStatement':
      return scope.cases.flatMap(({ consequent }) => consequent);
    case 'ForStatement':
      return [scope.init];
    case 'ForInStatement':
    case 'ForOfStatement':
      return [scope.left];
    default:
      return [];
  }
}

function isVar(node: Node): boolean {
  return node.type === 'VariableDeclaration' && node.kind === 'var';
}

function holdsVars(node: Node): boolean {
  return isFunction(node) || node.type === 'Program' || node.type === 'StaticBlock' || node.type === 'TSModuleBlock';
}

function declaredIn(scope: Node): Declared {
  let declared = declaredByScope.get(scope);
  if (declared) return declared;
  declaredByScope.set(scope, (declared = new Map()));
  const add = (ids: Identifier[], declaration: Node): void => {
    for (const id of ids) if (!declared.has(id.name)) declared.set(id.name, { id, declaration });
  };
  if (isFunction(scope)) add(scope.params.flatMap(boundIdentifiers), scope);
  if (scope.type === 'CatchClause') add(boundIdentifiers(scope.param ?? null), scope);
  for (const statement of statementsOf(scope)) {
    if (statement && !isVar(statement)) add(identifiersDeclaredBy(statement), statement);
  }
  if (holdsVars(scope)) {
    walk({ node: scope }, ({ node }) => {
      if (isVar(node)) add(identifiersDeclaredBy(node), node);
      return node === scope || !(holdsVars(node) || isVar(node) || node.type.endsWith('Expression'));
    });
  }
  if ((scope.type === 'FunctionExpression' || scope.type === 'ClassExpression') && scope.id) add([scope.id], scope);
  return declared;
}

/** The declaration that `name` means at `path`. `undefined` for a global. */
export function bindingOf(name: string, path: Path): Binding | undefined {
  for (let child = path; child.parent; child = child.parent) {
    // A method's computed name is evaluated outside the method.
    if (child.field === 'key' || child.field === 'discriminant') continue;
    const { type } = child.parent.node;
    if (type === 'MemberExpression' || type === 'CallExpression' || type === 'BinaryExpression') continue;
    const found = declaredIn(child.parent.node).get(name);
    if (found) return { ...found, scope: child.parent };
  }
  return undefined;
}

/** Whether the node at `path` is a type, in which no variable is read. */
export function isType({ field }: Path): boolean {
  return TYPE_FIELDS.has(field!);
}

/** Whether an identifier names a variable, and not a property, a label or an HTML tag. */
export function namesVariable(path: Path): path is Path<Identifier | JSXIdentifier> {
  const { node, parent, field } = path;
  if (node.type === 'JSXIdentifier') {
    const isTag = field === 'name' && parent!.node.type === 'JSXOpeningElement';
    return (isTag && !/^[a-z]/.test(node.name)) || field === 'object';
  }
  if (node.type !== 'Identifier' || field === 'label' || field === 'meta') return false;
  if (field === 'key' || field === 'property') return Boolean((parent!.node as { computed?: boolean }).computed);
  return parent?.node.type !== 'PrivateName';
}

/** Whether the code at `path` has a `this` other than that of the code around its parent. */
export function rebindsThis({ parent, field }: Path): boolean {
  const owner = parent!.node;
  if (field === 'key' || field === 'decorators') return false;
  if (isFunction(owner)) return owner.type !== 'ArrowFunctionExpression';
  return owner.type === 'StaticBlock' || /^Class\w*Property$/.test(owner.type);
}
