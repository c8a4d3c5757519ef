// Which code runs only sometimes, and which runs only until something has been stored.
import type * as t from '@babel/types';
import {
  encloses,
  isCall,
  isMemberAccess,
  isSameReference,
  methodName,
  ownNodes,
  pathTo,
  unwrap,
} from '../../source/nodes';
import { isFunction, type Path } from '../../source/walk';
import { isConstant } from './flow';

const ALWAYS_RUN = /^(test|left|init|discriminant|right|block|finalizer)$/;

function statementsBefore({ node, parent }: Path): t.Node[] {
  const list: t.Node[] = parent!.node.type === 'BlockStatement' ? parent!.node.body : [];
  return list.slice(0, Math.max(0, list.indexOf(node)));
}

function returnsIn(node: t.Node): t.ReturnStatement[] {
  return isFunction(node) ? [] : ownNodes(node).filter((inner) => inner.type === 'ReturnStatement');
}

function isBranch(path: Path): boolean {
  const { node } = path.parent!;
  if (node.type === 'LogicalExpression' || node.type === 'AssignmentPattern') return path.field === 'right';
  if (node.type === 'AssignmentExpression') return path.field === 'right' && isLogicalAssignment(node);
  if (node.type === 'OptionalCallExpression') return true;
  const chooses = /^(If|Switch|Try|For|ForIn|ForOf|While)Statement$|^ConditionalExpression$/.test(node.type);
  return chooses ? !ALWAYS_RUN.test(path.field!) : statementsBefore(path).some((each) => returnsIn(each).length > 0);
}

function isLogicalAssignment(node: t.Node): node is t.AssignmentExpression {
  return node.type === 'AssignmentExpression' && /^(\?\?|\|\||&&)=$/.test(node.operator);
}

function ancestry(node: t.Node, fn: t.Node): Path[] {
  const paths: Path[] = [];
  for (let path = pathTo(fn, node); path?.parent; path = path.parent) paths.push(path);
  return paths;
}

/** Whether a call of `fn` can return without having run `node`. */
export function isAvoidable(node: t.Node, fn: t.Node): boolean {
  return isLogicalAssignment(node) || node.type === 'OptionalCallExpression' || ancestry(node, fn).some(isBranch);
}

export function isInCatch(node: t.Node, fn: t.Node): boolean {
  return ancestry(node, fn).some((path) => path.node.type === 'CatchClause');
}

/** A variable, a property, or the entry `key` of a collection. */
interface Slot {
  holder: t.Node;
  key?: t.Node;
}

/** A store that happens only while its slot is empty: lazy set-up, or a cache's miss. */
export interface Fill extends Slot {
  store: t.Node;
  /** The statement or operator that tests the slot. */
  guard: t.Node;
  /** The code that runs only while the slot is empty. */
  region: { start: number; end: number };
  /** The function returns what the slot holds. */
  isReturned: boolean;
  /** Whether a node reads or tests the slot. */
  concerns(node: t.Node): boolean;
}

function slotAt(reference: t.Node): Slot {
  const node = unwrap(reference);
  return isMemberAccess(node) && node.computed ? { holder: node.object, key: node.property } : { holder: node };
}

function entryOf(node: t.Node, method: string): Slot | undefined {
  if (!isCall(node) || methodName(node) !== method || node.arguments.length === 0) return undefined;
  return { holder: (node.callee as t.MemberExpression).object, key: node.arguments[0] };
}

function isSameSlot(a: Slot | undefined, b: Slot): boolean {
  if (!a || !isSameReference(a.holder, b.holder)) return false;
  return a.key && b.key ? isSameReference(a.key, b.key) : a.key === b.key;
}

/** The slot in `a.has(key)`, `a.hasOwnProperty(key)`, `Object.hasOwn(a, key)` or `key in a`. */
function slotAskedFor(node: t.Node): Slot | undefined {
  if (node.type === 'BinaryExpression' && node.operator === 'in') return { holder: node.right, key: node.left };
  if (isCall(node) && /^(hasOwn|call)$/.test(methodName(node) ?? '') && node.arguments.length === 2) {
    return { holder: node.arguments[0], key: node.arguments[1] };
  }
  return entryOf(node, 'has') ?? entryOf(node, 'hasOwnProperty');
}

type Outcome = 'passes' | 'fails' | 'either';

const OPPOSITE = { passes: 'fails', fails: 'passes', either: 'either' } as const;

class SlotTests {
  /** The variables that the slot's value is read into. */
  private readonly aliases: t.Node[];

  constructor(
    private readonly slot: Slot,
    nodes: readonly t.Node[],
  ) {
    this.aliases = [];
    for (const node of nodes) {
      if (node.type === 'VariableDeclarator' && node.init && this.mayBeValue(node.init)) this.aliases.push(node.id);
      if (node.type === 'AssignmentExpression' && this.mayBeValue(node.right)) this.aliases.push(node.left);
    }
  }

  isValue(wrapped: t.Node): boolean {
    const node = unwrap(wrapped);
    if (node.type === 'AssignmentExpression') return this.isValue(node.right);
    if (this.aliases.some((alias) => isSameReference(alias, node))) return true;
    return isSameSlot(entryOf(node, 'get') ?? slotAt(node), this.slot);
  }

  /** How a test comes out when the slot is full. */
  whenFull(wrapped: t.Node): Outcome {
    const node = unwrap(wrapped);
    const asked = slotAskedFor(node);
    if (this.isValue(node) || isSameSlot(asked, this.slot)) return 'passes';
    if (node.type === 'UnaryExpression' && node.operator === '!') return OPPOSITE[this.whenFull(node.argument)];
    if (node.type === 'LogicalExpression') {
      const left = this.whenFull(node.left);
      return left === 'either' ? this.whenFull(node.right) : left;
    }
    if (node.type !== 'BinaryExpression' || !/^[=!]==?$/.test(node.operator)) return 'either';
    const { left, right } = node;
    const operand = left.type === 'UnaryExpression' && left.operator === 'typeof' ? left.argument : left;
    const isEmptyValue =
      right.type === 'StringLiteral'
        ? right.value === 'undefined'
        : isConstant(right) && right.type !== 'NumericLiteral';
    if (!isEmptyValue || !this.isValue(operand)) return 'either';
    return node.operator.startsWith('!') ? 'passes' : 'fails';
  }

  /** `enabled ? cache.get(key) : undefined` counts. */
  private mayBeValue(node: t.Node): boolean {
    if (node.type === 'ConditionalExpression') return this.isValue(node.consequent);
    return this.isValue(node.type === 'LogicalExpression' && node.operator === '&&' ? node.right : node);
  }
}

/** The test at this step of the way to a store that keeps a full slot from getting there. */
function guardAt(path: Path, tests: SlotTests): Pick<Fill, 'guard' | 'region'> | undefined {
  const guard = path.parent!.node;
  const region = { start: path.node.start!, end: path.node.end! };
  if ((guard.type === 'IfStatement' || guard.type === 'ConditionalExpression') && path.field !== 'test') {
    return tests.whenFull(guard.test) === (path.field === 'alternate' ? 'passes' : 'fails')
      ? { guard, region }
      : undefined;
  }
  if (guard.type === 'LogicalExpression' && path.field === 'right') {
    return tests.whenFull(guard.left) === (guard.operator === '&&' ? 'fails' : 'passes')
      ? { guard, region }
      : undefined;
  }
  const exit = statementsBefore(path).find(
    (each) =>
      each.type === 'IfStatement' && tests.whenFull(each.test) === 'passes' && returnsIn(each.consequent).length > 0,
  );
  return exit && { guard: exit, region: { start: exit.end!, end: guard.end! } };
}

function guardOf(store: t.Node, fn: t.Node, tests: SlotTests): Pick<Fill, 'guard' | 'region'> | undefined {
  if (isLogicalAssignment(store) && store.operator !== '&&=') {
    return { guard: store, region: { start: store.start!, end: store.end! } };
  }
  for (const path of ancestry(store, fn)) {
    const guarded = guardAt(path, tests);
    if (guarded) return guarded;
  }
  return undefined;
}

/** `step` is the store itself, or a call in `fn` that leads to it, as in `if (!table) build();`. */
export function fillAt(store: t.Node, fn: t.Node, step = store): Fill | undefined {
  const isAssignment = store.type === 'AssignmentExpression' && /^(\?\?|\|\|)?=$/.test(store.operator);
  const slot = isAssignment ? slotAt(store.left) : entryOf(store, 'set');
  if (!slot || !isFunction(fn)) return undefined;
  const nodes = ownNodes(fn);
  const tests = new SlotTests(slot, nodes);
  const guarded = guardOf(step, fn, tests);
  if (!guarded) return undefined;
  const results = fn.body.type === 'BlockStatement' ? returnsIn(fn.body).map(({ argument }) => argument) : [fn.body];
  const isReturned = results.some((result) => result && ownNodes(result).some((node) => tests.isValue(node)));
  // `if (seen.has(key)) return false;` answers differently once the slot is full.
  const decides = returnsIn(guarded.guard).length > 0 || results.some((each) => each && encloses(each, guarded.guard));
  // A flag holds nothing to use, so any other look at it tells the first call from the rest.
  const isFlag = isAssignment && store.right.type === 'BooleanLiteral';
  const concerns = (node: t.Node): boolean =>
    tests.whenFull(node) !== 'either' && (!isFlag || encloses(guarded.guard, node));
  return decides && !isReturned ? undefined : { ...slot, ...guarded, store, isReturned, concerns };
}

export function fillsIn(fn: t.Node): Fill[] {
  const stores = ownNodes(fn).filter((node) =>
    node.type === 'AssignmentExpression' ? isMemberAccess(node.left) : methodName(node) === 'set',
  );
  return stores.flatMap((store) => fillAt(store, fn) ?? []);
}
