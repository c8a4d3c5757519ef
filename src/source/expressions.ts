// A call or a `new` inside a function can be memoized by itself, as if it were a function of the variables it reads.
import type { CallExpression, Function as FunctionNode, NewExpression, Node } from '@babel/types';
import type { SourceFunction } from './functions';
import { spellCallee, spellKey } from './names';
import { encloses } from './nodes';
import { bindingOf, boundIdentifiers, isType, namesVariable, rebindsThis, type Binding } from './scopes';
import { isFunction, walk, type Path } from './walk';

export type ExpressionNode = CallExpression | NewExpression;

export interface SourceExpression extends Omit<SourceFunction, 'path' | 'refusal'> {
  /** `outer@callee`. The second of a name in one function is `outer@callee~2`. */
  name: string;
  /** The innermost function around it. */
  owner: SourceFunction;
  path: Path<ExpressionNode>;
}

/** A local variable that an expression reads, or `this`. */
export interface Input {
  name: string;
  /** Absent for `this`. */
  binding?: Binding;
  /** Where the expression reads it. */
  uses: Path[];
}

export interface ExpressionShape {
  /** The key: `this` first, then the variables in the order of their first use. */
  inputs: Input[];
  /** The statement of the module beside which the expression could stand, given its inputs. */
  home: Path;
  /** Why it cannot be cached, if it cannot. */
  refusal?: string;
}

export function isExpressionNode(node: Node): node is ExpressionNode {
  return node.type === 'CallExpression' || node.type === 'NewExpression';
}

/** The calls and `new`s of a function's own body, in source order. */
export function expressionPaths(fn: Path<FunctionNode>): Path<ExpressionNode>[] {
  const paths: Path<ExpressionNode>[] = [];
  walk({ node: fn.node.body, parent: fn, field: 'body' }, (path) => {
    if (isExpressionNode(path.node)) paths.push(path as Path<ExpressionNode>);
    return !isFunction(path.node) && path.node.type !== 'ClassBody';
  });
  return paths.sort((a, b) => a.node.start! - b.node.start! || a.node.end! - b.node.end!);
}

function expressionsSpelled(owner: SourceFunction, spell: (callee: Node) => string): SourceExpression[] {
  const uses = new Map<string, number>();
  return expressionPaths(owner.path).map((path) => {
    const { callee, start, end, loc } = path.node;
    const name = `${owner.name}@${spell(callee)}`;
    const ordinal = (uses.get(name) ?? 0) + 1;
    uses.set(name, ordinal);
    const place = { line: loc!.start.line, startLine: loc!.start.line, start: start!, end: end! };
    return { name: ordinal > 1 ? `${name}~${ordinal}` : name, ...place, owner, path };
  });
}

export function listExpressions(owner: SourceFunction): SourceExpression[] {
  return expressionsSpelled(owner, spellCallee);
}

/** Finds `outer@callee`. A quoted method name may hold an `@` too, so each function that fits is tried. */
export function expressionNamed(functions: SourceFunction[], name: string): SourceExpression | undefined {
  // Stored reports and choices may have `outer@…` for any callee that is more than a name.
  const spell = /@…(~\d+)?$/.test(name) ? (callee: Node): string => spellKey(callee, false) : spellCallee;
  return functions
    .filter((fn) => name.startsWith(`${fn.name}@`))
    .flatMap((fn) => expressionsSpelled(fn, spell))
    .find((expression) => expression.name === name);
}

/** The innermost expression that holds a selection, which may have spaces or a semicolon around it. */
export function expressionAtRange(
  functions: SourceFunction[],
  text: string,
  start: number,
  end: number,
): SourceExpression | undefined {
  const selected = text.slice(start, end);
  const first = end - selected.trimStart().length;
  const last = start + selected.replace(/[\s;,]+$/, '').length;
  const holds = ({ node }: Path): boolean => node.start! <= first && last <= node.end!;
  const owner = functions.findLast((fn) => holds(fn.path));
  const around = owner ? listExpressions(owner).filter(({ path }) => holds(path)) : [];
  return around.sort((a, b) => a.end - a.start - (b.end - b.start))[0];
}

/** A function that is called where it stands, or a UMD factory: what it declares is the module's. */
function wrapsModule({ node, parent, field }: Path): boolean {
  if (!isFunction(node) || !parent) return false;
  const holder = parent.node;
  if (holder.type === 'MemberExpression') return parent.field === 'callee';
  return holder.type === 'CallExpression' && (field === 'callee' || isFunction(holder.callee));
}

/** The statement of the module that holds a place. */
export function homeOf(path: Path): Path {
  const ancestors: Path[] = [];
  for (let ancestor = path; ancestor.parent; ancestor = ancestor.parent) ancestors.unshift(ancestor);
  const owner = ancestors.findLast(({ node }) => isFunction(node));
  let home = ancestors[0];
  for (const [index, ancestor] of ancestors.entries()) {
    const { node } = ancestor;
    if (node.type === 'TSModuleBlock') home = ancestors[index + 1];
    else if (ancestor !== owner && wrapsModule(ancestor) && ancestors[index + 1].node.type === 'BlockStatement') {
      home = ancestors[index + 2];
    } else if (isFunction(node) || (node.type.endsWith('Statement') && node.type !== 'BlockStatement')) {
      if (node.type !== 'ExpressionStatement') break;
    }
  }
  return home;
}

function assignedBy(node: Node): Node | null {
  if (node.type === 'UpdateExpression') return node.argument;
  return /^(AssignmentExpression|For(In|Of)Statement)$/.test(node.type) && 'left' in node ? node.left : null;
}

/** What ties a part of an expression to the function around it. */
function tieToOwner(path: Path, sharesThis: boolean, nested: boolean): string | undefined {
  const { node } = path;
  if (!nested && node.type === 'AwaitExpression') return 'waits with `await`';
  if (!nested && node.type === 'YieldExpression') return 'uses `yield`';
  if (node.type === 'Import') return 'imports a module';
  if (sharesThis && node.type === 'Super') return 'uses `super`';
  if (sharesThis && node.type === 'MetaProperty' && node.meta.name === 'new') return 'uses `new.target`';
  if (!namesVariable(path)) return undefined;
  if (sharesThis && path.node.name === 'arguments') return 'uses `arguments`';
  return path.node.name === 'eval' ? 'uses `eval`' : undefined;
}

/** What the expression's value depends on. The module's own variables are state, as they are for a function. */
export function expressionShape(expression: Path<ExpressionNode>): ExpressionShape {
  const home = homeOf(expression);
  const inputs = new Map<string, Input>();
  let obstacle = expression.parent!.node.type === 'ExpressionStatement' ? 'runs only for its effect' : undefined;
  const localBinding = (name: string, path: Path): Binding | undefined => {
    const binding = bindingOf(name, path);
    const scope = binding?.scope.node;
    return scope && encloses(home.node, scope) && !encloses(expression.node, scope) ? binding : undefined;
  };
  const addUse = (name: string, path: Path, binding?: Binding): void => {
    if (!inputs.has(name)) inputs.set(name, { name, binding, uses: [] });
    inputs.get(name)!.uses.push(path);
  };

  walk(expression, (path) => {
    if (isType(path)) return false;
    const between: Path[] = [];
    for (let inner = path; inner !== expression; inner = inner.parent!) between.push(inner);
    const sharesThis = !between.some(rebindsThis);
    const nested = between.some(({ parent }) => isFunction(parent!.node));
    obstacle ??= tieToOwner(path, sharesThis, nested);
    const assigned = boundIdentifiers(assignedBy(path.node)).find(({ name }) => localBinding(name, path));
    if (assigned) obstacle ??= `assigns to \`${assigned.name}\``;

    if (path.node.type === 'ThisExpression' && sharesThis) addUse('this', path);
    else if (namesVariable(path)) {
      const { name } = path.node;
      const binding = localBinding(name, path);
      if (binding) addUse(name, path, binding);
      if (binding && isDeclaredLater(binding, expression.node)) obstacle ??= `reads \`${name}\` before its declaration`;
    }
  });

  const firstUse = ({ name, uses }: Input): number =>
    name === 'this' ? -1 : Math.min(...uses.map(({ node }) => node.start!));
  return {
    inputs: [...inputs.values()].sort((a, b) => firstUse(a) - firstUse(b)),
    home,
    refusal: obstacle && `This expression cannot be memoized: it ${obstacle}.`,
  };
}

/** Reading such a variable for the key could throw, where the expression itself would not have read it yet. */
function isDeclaredLater({ id, declaration }: Binding, expression: Node): boolean {
  if (declaration.type === 'ClassDeclaration') return declaration.start! > expression.start!;
  if (declaration.type !== 'VariableDeclaration' || declaration.kind === 'var') return false;
  return declaration.declarations.find((declarator) => encloses(declarator, id))!.end! > expression.start!;
}

export function withShape(expression: SourceExpression): SourceExpression & ExpressionShape {
  return { ...expression, ...expressionShape(expression.path) };
}
