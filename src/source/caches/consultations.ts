// Look up, compute, store: what makes a Map or an object a cache, and not an index, a counter or a set of things seen.
import type { Node } from '@babel/types';
import type { StoreRelation } from '../../protocol/audit';
import { encloses, functionAround, isMemberAccess, unwrap } from '../nodes';
import { bindingOf } from '../scopes';
import { isFunction, walk, type Path } from '../walk';
import { spell, subjectOf, type Access } from './accesses';
import { Body, rootOf, type Definition, type Guard } from './body';
import { omittedBy, type Omitted } from './inputs';
import { below, isInvocation, isReturned, memberName, namesIn } from './syntax';

/** One function's use of one store. */
export interface Consultation {
  /** The access that decides between hit and miss. For `??=` it is the store too. */
  lookup: Access;
  stores: { access: Access; relation: StoreRelation }[];
  /** The expressions that the stored values are made of. */
  sources: Node[];
  /** What goes into the result and not into the key. */
  omitted: Omitted[];
  /** For an inner table: the lookups that lead to it, outermost first. */
  outer: Access[];
}

const CONTAINERS = new Set(['Map', 'Set', 'WeakMap', 'WeakSet', 'Array', 'Object']);

export function isContainer(node: Node): boolean {
  if (!isInvocation(node)) return false;
  const { callee } = node;
  return callee.type === 'Identifier'
    ? CONTAINERS.has(callee.name)
    : memberName(callee) === 'create' && node.arguments[0]?.type === 'NullLiteral';
}

/** Whether evaluating a node does work that a cache could save. */
export function doesWork(root: Node): boolean {
  let found = false;
  walk({ node: root }, ({ node }) => {
    const isOperation = /^((Optional)?Call|New|Await|Binary|TaggedTemplate)Expression$/.test(node.type);
    found ||= isOperation ? !isContainer(node) : node.type === 'TemplateLiteral' && node.expressions.length > 0;
    return !found && !isFunction(node);
  });
  return found;
}

/** All that concerns one key of one store, in one function. */
class KeyUses {
  private readonly reads: Access[];
  /** The variables that hold what the lookup gave. */
  private readonly variables: Set<string>;
  private readonly guards: Guard[];

  constructor(
    readonly lookup: Access,
    accesses: Access[],
    private readonly body: Body,
  ) {
    const { node } = lookup.path;
    this.reads = accesses.filter(({ kind }) => kind === 'get');
    const passesOn = (value: Node): boolean =>
      value === node || (encloses(value, node) && !isInvocation(value) && !isMemberAccess(value));
    this.variables = new Set(
      body.definitions.filter(({ value, isPartial }) => !isPartial && passesOn(unwrap(value))).map(({ name }) => name),
    );
    this.guards = body.guards.filter(
      ({ test }) => encloses(test, node) || (test.start! > node.start! && this.mentionsVariable(test)),
    );
  }

  /** Whether the code runs for only one outcome of the lookup. */
  controls(node: Node): boolean {
    return this.guards.some((guard) =>
      encloses(guard.node, node) ? !encloses(guard.test, node) : guard.exits && guard.node.end! <= node.start!,
    );
  }

  /** The expressions, from the lookup on, that the stored value is made of. */
  sourcesOf({ value, path }: Access): Node[] {
    const sources = new Set([value!]);
    const isBetween = (definition: Definition): boolean =>
      definition.value.end! > this.lookup.path.node.end! &&
      definition.value.start! < path.node.end! &&
      !this.areApart(definition.value, path.node);
    const isRead = (source: Node): boolean => this.reads.some(({ path: read }) => read.node === unwrap(source));
    for (const source of sources) {
      // An LRU stores again what it has found, which computes nothing.
      if (isRead(source)) continue;
      const names = namesIn(source);
      for (const definition of this.body.definitions) {
        if (!names.has(definition.name) || !isBetween(definition)) continue;
        const node = unwrap(definition.value);
        // Of `cache.get(key) ?? compute(key)`, the right side.
        if (!encloses(node, this.lookup.path.node)) sources.add(node);
        else if (node.type === 'LogicalExpression') sources.add(node.right);
        else if (node.type === 'ConditionalExpression')
          sources.add(doesWork(node.alternate) && !this.holdsRead(node.alternate) ? node.alternate : node.consequent);
      }
    }
    return [...sources].filter((source) => !isRead(source));
  }

  /** A counter or a merge makes its new value from the old one. */
  accumulates(sources: Node[]): boolean {
    const [first] = sources.filter(doesWork).sort((a, b) => a.start! - b.start!);
    const isReplaced = this.body.definitions.some(
      ({ name, value, isPartial }) =>
        this.variables.has(name) &&
        !isPartial &&
        value.start! > this.lookup.path.node.end! &&
        value.end! <= (first?.start ?? -1),
    );
    const buildsOnVariable =
      first !== undefined &&
      !isReplaced &&
      this.mentionsVariable(first.type === 'AssignmentExpression' && first.operator === '=' ? first.right : first);
    return buildsOnVariable || sources.some((source) => this.holdsRead(source));
  }

  /** Whether a hit's value goes anywhere but into a test. */
  isUsed(): boolean {
    const isTested = (node: Node): boolean =>
      this.body.guards.some((guard) => guard.node.type !== 'LogicalExpression' && encloses(guard.test, node));
    const { node } = this.lookup.path;
    const isRead = ({ node: use, field }: Path<Node & { name: string }>): boolean =>
      this.variables.has(use.name) && use.start! > node.end! && field !== 'left' && !isTested(use);
    const isDiscarded = (path: Path): boolean => path.parent!.node.type === 'ExpressionStatement';
    if (this.lookup.kind === 'ensure' && !isDiscarded(this.lookup.path)) return true;
    const isHeld = (read: Node): boolean => read === node && this.variables.size > 0;
    return this.reads.some(({ path }) => !isTested(path.node) && !isHeld(path.node)) || this.body.uses.some(isRead);
  }

  /** Whether the function gives its caller both what it finds and this stored value. */
  returnsBoth({ value, path }: Access): boolean {
    const isResult = (use: Path): boolean => isReturned(use) || (use.field === 'arguments' && isReturned(use.parent!));
    const returns = (names: Set<string>): boolean =>
      this.body.uses.some((use) => names.has(use.node.name) && isResult(use));
    const returnsHit = returns(this.variables) || this.reads.some((read) => isReturned(read.path));
    return returnsHit && (isReturned(path) || returns(namesIn(value!)));
  }

  /** Whether a store's key may be another value than the lookup's. */
  mayMisplace({ key, path }: Access, text: string): boolean {
    const names = namesIn(key);
    const isChanged = this.body.definitions.some(
      ({ name, value, isPartial }) =>
        names.has(name) && !isPartial && value.start! > this.lookup.path.node.end! && value.end! < path.node.start!,
    );
    const isMadeAnew = /^(Array|Object|New|Call)Expression$/.test(unwrap(key).type);
    return isChanged || isMadeAnew || spell(key, text) !== spell(this.lookup.key, text);
  }

  /** Whether it builds a value of its own between the lookup and the store, as by filling a list in a loop. */
  builds(access: Access): boolean {
    const [from, to] = [this.lookup.path.node.end!, access.path.node.start!];
    if (this.mentionsVariable(access.value!) || !this.returnsBoth(access)) return false;
    let calls = false;
    walk(this.body.owner, ({ node }) => {
      calls ||= node.type === 'CallExpression' && node.start! > from && node.end! < to && this.controls(node);
    });
    return calls && unwrap(access.value!).type === 'Identifier';
  }

  /** An index makes an entry on first use, and then adds to it whether it was there or not. */
  isAddedTo(lastStore: Access): boolean {
    const { node: stored } = lastStore.path;
    const end = Math.max(
      stored.end!,
      ...this.guards.filter(({ node }) => encloses(node, stored)).map(({ node }) => node.end!),
    );
    const isAfterExit = this.guards.some(({ node, exits }) => exits && node.end! <= stored.start!);
    // A change that only a hit can come to, such as a count of its uses, makes no index.
    const holdsNewEntry =
      this.mentionsVariable(lastStore.value!) || this.variables.size === 0 || this.lookup.kind === 'ensure';
    return this.body.changes.some(({ node, target }) => {
      const root = rootOf(target);
      const isOfEntry = root.type === 'Identifier' && this.variables.has(root.name);
      if (isOfEntry && !holdsNewEntry) return node.type === 'CallExpression' && target === root;
      if (isOfEntry && node.end! > end) return !isAfterExit;
      return this.holdsRead(target) || encloses(target, this.lookup.path.node);
    });
  }

  /** Whether an `if` has one in its first branch and the other in its second. */
  private areApart(first: Node, second: Node): boolean {
    return this.guards.some(
      ({ node }) =>
        node.type === 'IfStatement' &&
        node.alternate &&
        encloses(node.consequent, first) &&
        encloses(node.alternate, second),
    );
  }

  private holdsRead(node: Node): boolean {
    return this.reads.some(({ path }) => encloses(node, path.node));
  }

  /** A callback runs later, when the variable has its new value. */
  private mentionsVariable(root: Node): boolean {
    return this.body.uses.some(({ node }) => this.variables.has(node.name) && encloses(root, node));
  }
}

/** The lookup that gives a store, if it is an entry of another: `outer.get(a)`, or a variable that holds that. */
function tableOf(store: Node, body: Body): Access | undefined {
  const entryIn = (expression: Node): Access | undefined => {
    const node = unwrap(expression);
    if (node.type === 'LogicalExpression') return entryIn(node.left);
    return body.accesses.find(({ kind, path }) => path.node === node && (kind === 'get' || kind === 'ensure'));
  };
  const node = unwrap(store);
  const definition =
    node.type === 'Identifier' &&
    body.definitions.find(({ target }) => target.type === 'Identifier' && target.name === node.name);
  const table = entryIn(definition ? definition.value : node);
  // `table = table.get(key)` walks down a tree.
  return table &&
    table.store.start! < store.end! &&
    table.store !== store &&
    !(definition && namesIn(table.store).has(definition.name))
    ? table
    : undefined;
}

function tablesAbove(store: Node, body: Body): Access[] {
  const tables: Access[] = [];
  for (let table = tableOf(store, body); table && !tables.includes(table); table = tableOf(table.store, body))
    tables.unshift(table);
  return tables;
}

/** Whether code that has passed one place may go on to a later one in the same block. */
function leadsTo(from: Path, to: Node): boolean {
  const { node, parent } = from;
  if (!node.type.endsWith('Statement') && node.type !== 'VariableDeclaration') return leadsTo(parent!, to);
  return parent!.node.type === 'BlockStatement' && encloses(parent!.node, to) && node.end! <= to.start!;
}

interface Group {
  entry: KeyUses;
  sets: Access[];
  body: Body;
}

function consultation({ entry, sets }: Group, text: string): Omit<Consultation, 'omitted' | 'outer'> | undefined {
  const { lookup } = entry;
  const stores: Consultation['stores'] = [];
  const allSources: Node[] = [];
  for (const access of sets) {
    const sources = entry.sourcesOf(access);
    if (entry.accumulates(sources)) return undefined;
    // In `fetch(key).then((value) => cache.set(key, value))` the work is outside the callback.
    const isInCallback = functionAround(access.path)?.node !== functionAround(lookup.path)?.node;
    const isConditional = access === lookup || entry.controls(access.path.node);
    const work = sources.filter((source) => doesWork(source) && (isConditional || entry.controls(source)));
    const computes = work.length > 0 || (isConditional && entry.builds(access));
    if (isInCallback ? !isConditional || stores.length > 0 : !computes) continue;
    // A promise may be stored first, and then what it gives.
    const isSecond = stores.some((earlier) => leadsTo(earlier.access.path, access.path.node));
    const ownKey = entry.mayMisplace(access, text) ? 'other-key' : 'miss';
    stores.push({ access, relation: isConditional && !isSecond ? ownKey : 'any-lookup' });
    allSources.push(...sources);
  }
  if (stores.length === 0 || !entry.isUsed() || entry.isAddedTo(stores.at(-1)!.access)) return undefined;
  return { lookup, stores, sources: allSources };
}

/** `sets` are all the accesses of a file that write an entry. */
export function consultationsAmong(sets: Access[], root: Path, text: string): Consultation[] {
  const bodies = new Map<Node, Body>();
  const bodyAround = (path: Path): Body => {
    const owner = functionAround(path) ?? root;
    if (!bodies.has(owner.node)) bodies.set(owner.node, new Body(owner));
    return bodies.get(owner.node)!;
  };
  const declarationOf = (node: Node, place: Path): Node | undefined => {
    const name = rootOf(subjectOf(node));
    return name.type === 'Identifier' ? bindingOf(name.name, below(place, name))?.id : undefined;
  };
  const hasSame = (part: 'key' | 'store', a: Access, b: Access): boolean =>
    spell(a[part], text) === spell(b[part], text) && declarationOf(a[part], a.path) === declarationOf(b[part], b.path);
  const hasSameStore = (a: Access, b: Access, body: Body): boolean => {
    if (a.syntax !== b.syntax) return false;
    if (hasSame('store', a, b)) return true;
    const table = tableOf(a.store, body);
    const other = table && tableOf(b.store, body);
    return other !== undefined && hasSame('key', table!, other) && hasSame('store', table!, other);
  };

  const groups = new Map<Node, Group>();
  /** The lookups before a store that it may belong to, the likeliest first. */
  const groupsBefore = (set: Access, body: Body, isKeyAlike: boolean): Group[] => {
    const accesses = body.accesses.filter(
      (access) => (!isKeyAlike || hasSame('key', access, set)) && hasSameStore(access, set, body),
    );
    const earlier = accesses.filter(
      ({ kind, path }) => (kind === 'get' || kind === 'has') && path.node.end! <= set.path.node.start!,
    );
    const found = (set.kind === 'ensure' ? [set] : earlier).map((lookup) => {
      const alike = accesses.filter((access) => hasSame('key', access, lookup));
      return groups.get(lookup.path.node) ?? { entry: new KeyUses(lookup, alike, body), sets: [], body };
    });
    const controls = ({ entry }: Group): number => Number(entry.controls(set.path.node));
    return found.sort((a, b) => controls(b) - controls(a));
  };
  const join = (group: Group, set: Access): unknown =>
    groups.set(group.entry.lookup.path.node, { ...group, sets: [...group.sets, set] });

  const strays: Access[] = [];
  for (const set of sets) {
    const own = bodyAround(set.path);
    let found = groupsBefore(set, own, true);
    if (found.length === 0 && own.owner.field === 'arguments') found = groupsBefore(set, bodyAround(own.owner), true);
    if (found.length > 0) join(found.find((group) => consultation({ ...group, sets: [set] }, text)) ?? found[0], set);
    else if (set.syntax === 'Map' || isReturned(set.path) || unwrap(set.value!).type === 'Identifier') strays.push(set);
  }
  // A result may be stored under another key than the one that was asked for, and under that one alone.
  for (const set of strays) {
    const found = groupsBefore(set, bodyAround(set.path), false);
    const group = found.find(({ entry }) => entry.controls(set.path.node) && entry.returnsBoth(set));
    if (group && found.every((each) => each.sets.length === 0)) join(group, set);
  }
  return [...groups.values()].flatMap((group) => {
    const found = consultation(group, text);
    if (!found) return [];
    const outer = tablesAbove(found.lookup.store, group.body);
    return { ...found, outer, omitted: omittedBy(found.lookup, found.sources, group.body) };
  });
}
