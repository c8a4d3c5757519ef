import type * as t from '@babel/types';
import { spellKey } from '../../source/names';
import type { Scope } from '../model/scope';
import { allocate, fill, noteComparison, reportUnresolved, type Trace } from '../model/trace';
import { ANY_KEY, NULLISH, STRING, STRING_OR_NUMBER, union, unresolved } from '../model/values';
import { DEFAULT_EXPORT, declarationOf, declaredNames } from '../syntax/declarations';
import { defineClass } from './classes';
import { assume } from './conditions';
import { hoist, isLazyRequire } from './declarations';
import { evaluate } from './expressions';
import { awaited, iterate, plainData } from './iteration';
import { bindPattern } from './patterns';
import { readProperty } from './properties';
import { writeVariable } from './variables';

/** Returns whether the end of the statements can be reached. */
export function runBlock(statements: t.Statement[], scope: Scope): boolean {
  const { frame } = scope;
  const start = { findings: frame.trace.findings.length, exits: frame.exits };
  hoist(statements, scope);
  const completes = statements.every((statement, index) => {
    const previous = statements[index - 1];
    const store = previous?.type === 'ExpressionStatement' ? previous.expression : undefined;
    if (store?.type === 'AssignmentExpression' && store.operator === '=') {
      frame.justStored = { store, at: statement.start! };
    }
    return runStatement(statement, scope);
  });
  if (!completes && frame.exits === start.exits) doubtSince(frame.trace, start.findings);
  return completes;
}

/** A call that throws is never cached, so what happens on the way to a throw matters only if that is caught. */
function doubtSince({ findings }: Trace, first: number): void {
  for (const finding of findings.slice(first)) Object.assign(finding, { certain: false, beforeThrow: true });
}

function runDeclaration(node: t.VariableDeclaration, scope: Scope): void {
  if (node.declare) return;
  if (node.kind.endsWith('using')) reportUnresolved(scope.at(node), 'disposes of a resource, which is not followed');
  for (const { id, init } of node.declarations) {
    if (isLazyRequire(node.kind, id, init) || (!init && node.kind === 'var')) continue;
    bindPattern(id, init ? evaluate(init, scope) : NULLISH, scope, node.kind === 'var' ? 'assign' : 'define');
  }
}

function runLoopHead(node: t.Loop, scope: Scope): void {
  if (node.type === 'ForInStatement' || node.type === 'ForOfStatement') {
    const [source, site] = [evaluate(node.right, scope), scope.at(node.right)];
    const items =
      node.type === 'ForOfStatement' ? iterate(site, source) : (readProperty(site, source, ANY_KEY), STRING);
    const item = node.type === 'ForOfStatement' && node.await ? awaited(site, items) : items;
    if (node.left.type !== 'VariableDeclaration') return bindPattern(node.left, item, scope, 'assign');
    if (node.left.kind !== 'var') hoist([node.left], scope);
    return bindPattern(node.left.declarations[0].id, item, scope, node.left.kind === 'var' ? 'assign' : 'define');
  }
  if (node.test) evaluate(node.test, scope);
}

function runLoop(node: t.Loop, outer: Scope): void {
  const scope = outer.child(node);
  const { frame } = scope;
  const start = { time: frame.trace.tick(), writes: frame.trace.writes.length };
  if (node.type === 'ForStatement' && node.init) {
    if (node.init.type !== 'VariableDeclaration') evaluate(node.init, scope);
    else runBlock([node.init], scope);
  }
  frame.region(node, (land) => {
    land();
    // The update comes first because each turn has its own `let` variables: no closure of the body sees it.
    if (node.type === 'ForStatement' && node.update) evaluate(node.update, scope);
    land();
    runLoopHead(node, scope);
    runStatement(node.body, scope);
  });
  // On the next turn, a write comes after every call in the loop.
  const end = frame.trace.tick();
  for (const write of frame.trace.writes.slice(start.writes)) {
    if (write.target.kind !== 'builtin' && write.target.born < start.time) write.time = end;
  }
}

function runSwitch(node: t.SwitchStatement, outer: Scope): void {
  const discriminant = evaluate(node.discriminant, outer);
  const scope = outer.child(node);
  const statements = node.cases.flatMap(({ consequent }) => consequent);
  hoist(statements, scope);
  scope.frame.region(node, (land) => {
    for (const { test, consequent } of node.cases) {
      land();
      if (test) noteComparison(scope.at(test), discriminant, evaluate(test, scope));
      consequent.every((statement) => runStatement(statement, scope));
    }
  });
}

function runTry({ block, handler, finalizer }: t.TryStatement, scope: Scope): void {
  // Not `block` alone: what the handler assigns must reach the code after it too.
  scope.frame.region(block, (land) => {
    runStatement(block, scope);
    if (!handler) return;
    land();
    const inner = scope.child(handler);
    const caught = union(plainData(scope.at(handler), true), scope.frame.trace.thrown);
    if (handler.param) bindPattern(handler.param, caught, inner, 'define');
    runStatement(handler.body, inner);
  });
  if (finalizer) runStatement(finalizer, scope);
}

function runNamespace(node: t.TSModuleDeclaration, outer: Scope): void {
  if (node.declare || node.id.type !== 'Identifier' || !node.body) return;
  const scope = outer.child(node);
  const statements = node.body.type === 'TSModuleBlock' ? node.body.body : [node.body];
  runBlock(statements, scope);
  const variable = outer.lookup(node.id.name)!;
  // A namespace merges with an earlier function, class or namespace of its name.
  const namespace = variable.ever.find((atom) => atom.kind === 'instance') ?? allocate(outer.at(node), 'Object');
  for (const statement of statements) {
    for (const name of declaredNames(declarationOf(statement))) {
      const member = scope.lookup(name)!;
      const { ever, constant } = member;
      if (!constant && member.node.type !== 'FunctionDeclaration') member.namespace = namespace;
      if (constant || !scope.frame.module.facts.reassigned.has(name)) fill(namespace, name, ever);
      else fill(namespace, `get ${name}`, unresolved('reads a variable that its namespace assigns'));
    }
  }
  outer.define(node.id.name, node, [namespace]);
}

function runEnum(node: t.TSEnumDeclaration, scope: Scope): void {
  const members = fill(allocate(scope.at(node), 'Object'), ANY_KEY, STRING_OR_NUMBER);
  for (const { id } of node.members) fill(members, spellKey(id, false), STRING_OR_NUMBER);
  scope.define(node.id.name, node, [members]);
}

/** Returns whether the next statement can be reached. */
export function runStatement(statement: t.Statement, scope: Scope): boolean {
  const node = declarationOf(statement);
  const { frame } = scope;
  switch (node.type) {
    case 'ExpressionStatement':
      evaluate(node.expression, scope, true);
      break;
    case 'VariableDeclaration':
      runDeclaration(node, scope);
      break;
    case 'ReturnStatement':
      frame.exits++;
      frame.trace.grow(frame.returned, node.argument ? evaluate(node.argument, scope) : NULLISH);
      return false;
    case 'ThrowStatement': {
      const first = frame.trace.findings.length;
      frame.trace.grow(frame.trace.thrown, evaluate(node.argument, scope));
      doubtSince(frame.trace, first);
      return false;
    }
    case 'BreakStatement':
    case 'ContinueStatement':
      frame.exits++;
      break;
    case 'BlockStatement':
      return runBlock(node.body, scope.child(node));
    case 'IfStatement':
      evaluate(node.test, scope);
      return frame.branch(
        () => assume(node.test, true, scope) && runStatement(node.consequent, scope),
        () => assume(node.test, false, scope) && (!node.alternate || runStatement(node.alternate, scope)),
      );
    case 'ForStatement':
    case 'ForInStatement':
    case 'ForOfStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
      runLoop(node, scope);
      break;
    case 'SwitchStatement':
      runSwitch(node, scope);
      break;
    case 'TryStatement':
      runTry(node, scope);
      break;
    case 'LabeledStatement':
      frame.region(node, () => runStatement(node.body, scope));
      break;
    case 'ClassDeclaration':
      if (!node.declare) scope.define(node.id?.name ?? DEFAULT_EXPORT, node, defineClass(node, scope));
      break;
    case 'ExportDefaultDeclaration':
      if (/^TS(Interface|Declare)/.test(node.declaration.type)) break;
      scope.define(DEFAULT_EXPORT, node, evaluate(node.declaration, scope), true);
      break;
    case 'TSExportAssignment':
      fill(frame.module.commonJs, 'exports', evaluate(node.expression, scope));
      break;
    case 'TSImportEqualsDeclaration':
      if (node.moduleReference.type === 'TSExternalModuleReference') break;
      writeVariable(scope.at(node), scope.lookup(node.id.name)!, evaluate(node.moduleReference, scope));
      break;
    case 'TSModuleDeclaration':
      runNamespace(node, scope);
      break;
    case 'TSEnumDeclaration':
      runEnum(node, scope);
      break;
    case 'WithStatement':
      reportUnresolved(scope.at(node), 'hides which variables are meant');
      break;
  }
  return true;
}
