import type * as t from '@babel/types';
import { spellKey } from '../../source/names';
import type { Scope } from '../model/scope';
import { declarationOf, declaredNames, varNames } from '../syntax/declarations';
import { makeClosure } from './calls';

function requiredSpecifier(node?: t.Node | null): string | undefined {
  if (node?.type !== 'CallExpression' || node.callee.type !== 'Identifier' || node.callee.name !== 'require') return;
  return node.arguments[0]?.type === 'StringLiteral' ? node.arguments[0].value : undefined;
}

function isPlainProperty(node: t.Node): node is t.ObjectProperty & { value: t.Identifier } {
  return node.type === 'ObjectProperty' && !node.computed && node.value.type === 'Identifier';
}

/** Such a `require` is treated as an import, so that its module is read only if the check gets there. */
export function isLazyRequire(kind: string, id: t.Node, init?: t.Node | null): boolean {
  if (kind === 'let' || requiredSpecifier(init) === undefined) return false;
  return id.type === 'Identifier' || (id.type === 'ObjectPattern' && id.properties.every(isPlainProperty));
}

function declareImports(node: t.Statement, scope: Scope): void {
  const link = (local: t.Identifier, specifier: string, name?: string): void => {
    scope.declare(local.name, local, true).imported = { specifier, name };
  };
  if (node.type === 'ImportDeclaration') {
    for (const part of node.specifiers) {
      const whole = part.type === 'ImportDefaultSpecifier' ? 'default' : '*';
      link(part.local, node.source.value, part.type === 'ImportSpecifier' ? spellKey(part.imported, false) : whole);
    }
  } else if (node.type === 'TSImportEqualsDeclaration' && node.moduleReference.type === 'TSExternalModuleReference') {
    link(node.id, node.moduleReference.expression.value);
  } else if (node.type === 'VariableDeclaration') {
    for (const { id, init } of node.declarations) {
      if (!isLazyRequire(node.kind, id, init)) continue;
      const specifier = requiredSpecifier(init)!;
      if (id.type === 'Identifier') link(id, specifier);
      else {
        for (const { key, value } of (id as t.ObjectPattern).properties.filter(isPlainProperty)) {
          link(value, specifier, spellKey(key, false));
        }
      }
    }
  }
}

/** Declares what a block declares, before any of it runs. */
export function hoist(statements: t.Statement[], scope: Scope): void {
  for (const statement of statements) {
    const node = declarationOf(statement);
    declareImports(node, scope);
    if (node.type === 'VariableDeclaration' && node.kind === 'var') continue;
    const constant = node.type === 'VariableDeclaration' && node.kind !== 'let';
    for (const name of declaredNames(node)) scope.declare(name, node, constant);
    if (node.type === 'FunctionDeclaration') scope.define(declaredNames(node)[0], node, [makeClosure(node, scope)]);
  }
}

/** Declares the `var`s of a function's body or a program, wherever in it they stand. */
export function hoistVars(body: t.Node, scope: Scope): void {
  const { hoistedVars } = scope.frame.module;
  if (!hoistedVars.has(body)) hoistedVars.set(body, varNames(body));
  for (const name of hoistedVars.get(body)!) scope.declare(name, body);
}
