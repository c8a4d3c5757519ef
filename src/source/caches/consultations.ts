// Look up, compute, store: what makes a Map or an object a cache, and not an index, a counter or a set of things seen.
import type { Node } from '@babel/types';
import { bindingOf } from '../scopes';
import { isFunction, walk, type Path } from '../walk';
import { spell, subjectOf, type Access } from './accesses';
import { Body, rootOf, type Definition, type Guard } from './body';
import { bare, below, functionAround, holds, isInvocation, isMemberAccess, memberName, namesIn } from './syntax';

/** One function's use of one store. */
export interface Consultation {
  /** The access that decides between hit and miss. For `??=` it is the store too. */
  lookup: Access;
  /** `followsHits` if it stores what was found, too. */
  stores: { access: Access; followsHits: boolean }[];
  /** The parameters that go into the result and not into the key. */
  omitted: { position: number; name: string }[];
}

const CONTAINERS = new Set(['Map', 'Set', 'WeakMap', 'WeakSet', 'Array', 'Object']);

function isContainer(node: Node): boolean {
  if (!isInvocation(node)) return false;
  const { callee } = node;
  return callee.type === 'Identifier'
    ? CONTAINERS.has(callee.name)
    : memberName(callee) === 'create' && node.arguments[0]?.type === 'NullLiteral';
}

/** Whether evaluating a node does work that a cache could save. */
function doesWork(root: Node): boolean {
  let found = false;
  walk({ node: root }, ({ node }) => {
    const isOperation = /^((Optional)?Call|New|Await|Binary|TaggedTemplate)Expression$/.test(node.type);
    found ||= isOperation ? !isContainer(node) : node.type === 'TemplateLiteral' && node.expressions.length > 0;
    return !found && !isFunction(node);
  });
  return found;
}

/** All that concerns one key of one store, in one function. */
class Entry {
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
      value === node || (holds(value, node) && !isInvocation(value) && !isMemberAccess(value));
    this.variables = new Set(
      body.definitions.filter(({ value, isPartial }) => !isPartial && passesOn(bare(value))).map(({ name }) => name),
    );
    this.guards = body.guards.filter(
      ({ test }) => holds(test, node) || (test.start! > node.start! && this.mentionsVariable(test)),
    );
  }

  /** Whether the code runs for only one outcome of the lookup. */
  controls(node: Node): boolean {
    return this.guards.some((guard) =>
      holds(guard.node, node) ? !holds(guard.test, node) : guard.exits && guard.node.end! <= node.start!,
    );
  }

  /** The expressions, from the lookup on, that the stored value is made of. */
  sourcesOf({ value, path }: Access): Node[] {
    const sources = new Set([value!]);
    const isBetween = (definition: Definition): boolean =>
      definition.value.end! > this.lookup.path.node.end! && definition.value.start! < path.node.end!;
    const isRead = (source: Node): boolean => this.reads.some(({ path: read }) => read.node === bare(source));
    for (const source of sources) {
      // An LRU stores again what it has found, which computes nothing.
      if (isRead(source)) continue;
      const names = namesIn(source);
      for (const definition of this.body.definitions) {
        if (!names.has(definition.name) || !isBetween(definition)) continue;
        const node = bare(definition.value);
        // Of `cache.get(key) ?? compute(key)`, the right side.
        if (!holds(node, this.lookup.path.node)) sources.add(node);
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
      this.body.guards.some((guard) => guard.node.type !== 'LogicalExpression' && holds(guard.test, node));
    const { node } = this.lookup.path;
    const isRead = ({ node: use, field }: Path<Node & { name: string }>): boolean =>
      this.variables.has(use.name) && use.start! > node.end! && field !== 'left' && !isTested(use);
    const isDiscarded = (path: Path): boolean => path.parent!.node.type === 'ExpressionStatement';
    if (this.lookup.kind === 'ensure' && !isDiscarded(this.lookup.path)) return true;
    const isHeld = (read: Node): boolean => read === node && this.variables.size > 0;
    return this.reads.some(({ path }) => !isTested(path.node) && !isHeld(path.node)) || this.body.uses.some(isRead);
  }

  /** An index makes an entry on first use, and then adds to it whether it was there or not. */
  isAddedTo(lastStore: Node): boolean {
    const end = Math.max(
      lastStore.end!,
      ...this.guards.filter(({ node }) => holds(node, lastStore)).map(({ node }) => node.end!),
    );
    const isAfterExit = this.guards.some(({ node, exits }) => exits && node.end! <= lastStore.start!);
    return this.body.changes.some(({ node, target }) => {
      const root = rootOf(target);
      if (node.end! > end && root.type === 'Identifier' && this.variables.has(root.name)) return !isAfterExit;
      return this.holdsRead(target) || holds(target, this.lookup.path.node);
    });
  }

  private holdsRead(node: Node): boolean {
    return this.reads.some(({ path }) => holds(node, path.node));
  }

  private mentionsVariable(node: Node): boolean {
    return this.variables.size > 0 && [...namesIn(node)].some((name) => this.variables.has(name));
  }
}

/** The names that some expressions use, and those that the function computes these from. */
function dependenciesOf(nodes: Node[], { definitions }: Body, before: number): Set<string> {
  const names = new Set(nodes.flatMap((node) => [...namesIn(node)]));
  for (const name of names) {
    for (const definition of definitions) {
      if (definition.name !== name || definition.value.start! >= before) continue;
      for (const used of namesIn(definition.value)) names.add(used);
    }
  }
  return names;
}

function omittedBy(lookup: Access, sources: Node[], body: Body): Consultation['omitted'] {
  const fn = body.owner.node;
  // A test before the lookup may have dealt with all other values of a parameter, or have chosen the store by it.
  const tests = body.guards.filter(({ test }) => test.end! <= lookup.path.node.start!).map(({ test }) => test);
  const keyed = dependenciesOf([lookup.key, lookup.store], body, lookup.path.node.end!);
  const read = dependenciesOf(sources, body, Infinity);
  const isCalled = (name: string): boolean =>
    body.uses.some(({ node, field }) => node.name === name && field === 'callee');
  if (!isFunction(fn) || keyed.has('arguments') || !holds(fn.body, lookup.path.node)) return [];
  const choosing =
    keyed.size > 0 && body.definitions.some(({ name }) => keyed.has(name)) ? dependenciesOf(tests, body, 0) : new Set();
  const parameters = fn.params.filter((parameter) => parameter.type !== 'Identifier' || parameter.name !== 'this');
  return parameters.flatMap((parameter, position) => {
    const id = parameter.type === 'AssignmentPattern' ? parameter.left : parameter;
    if (
      id.type !== 'Identifier' ||
      !read.has(id.name) ||
      keyed.has(id.name) ||
      choosing.has(id.name) ||
      isCalled(id.name)
    )
      return [];
    return [{ position, name: id.name }];
  });
}

function consultation(entry: Entry, sets: Access[], body: Body): Consultation | undefined {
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
    if (isInCallback ? !isConditional || stores.length > 0 : work.length === 0) continue;
    stores.push({ access, followsHits: !isConditional });
    allSources.push(...sources);
  }
  if (stores.length === 0 || !entry.isUsed() || entry.isAddedTo(stores.at(-1)!.access.path.node)) return undefined;
  return { lookup, stores, omitted: omittedBy(lookup, allSources, body) };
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
  const isAlike = (a: Access, b: Access): boolean =>
    a.syntax === b.syntax &&
    (['key', 'store'] as const).every(
      (part) =>
        spell(a[part], text) === spell(b[part], text) &&
        declarationOf(a[part], a.path) === declarationOf(b[part], b.path),
    );

  const groups = new Map<Node, { entry: Entry; sets: Access[]; body: Body }>();
  for (const set of sets) {
    const own = bodyAround(set.path);
    const isCallback = own.owner.field === 'arguments';
    for (const body of isCallback ? [own, bodyAround(own.owner)] : [own]) {
      const accesses = body.accesses.filter((access) => isAlike(access, set));
      const earlier = accesses.filter(
        ({ kind, path }) => (kind === 'get' || kind === 'has') && path.node.end! <= set.path.node.start!,
      );
      const entries = (set.kind === 'ensure' ? [set] : earlier).map(
        (lookup) => groups.get(lookup.path.node)?.entry ?? new Entry(lookup, accesses, body),
      );
      const entry = entries.find((each) => each.controls(set.path.node)) ?? entries[0];
      if (!entry) continue;
      if (!groups.has(entry.lookup.path.node)) groups.set(entry.lookup.path.node, { entry, sets: [], body });
      groups.get(entry.lookup.path.node)!.sets.push(set);
      break;
    }
  }
  return [...groups.values()].flatMap((group) => consultation(group.entry, group.sets, group.body) ?? []);
}
