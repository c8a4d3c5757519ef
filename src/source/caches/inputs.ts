// What a computation reads of its function's parameters and of `this`, and what its key leaves out of that.
import type { Function as FunctionNode, Node } from '@babel/types';
import type { Read } from '../../protocol/audit';
import { encloses, isMemberAccess, isTypeWrapper, isWritten, unwrap } from '../nodes';
import { bindingOf, boundIdentifiers, isType, namesVariable, rebindsThis } from '../scopes';
import { isFunction, walk, type Path } from '../walk';
import { type Access } from './accesses';
import { Body } from './body';
import { below, declaredValue, keyName, memberName, namesIn } from './syntax';

/** A variable or `this`, then property names. */
export type Input = string[];

/** How many functions of the same file are followed, one inside the other. */
const MAX_DEPTH = 2;
/** A rest parameter that is passed on stands for this many arguments. */
const REST_ARGUMENTS = 4;
const MAX_OMITTED = 16;

export function parametersOf(fn: FunctionNode): Node[] {
  return fn.params.filter((parameter) => parameter.type !== 'Identifier' || parameter.name !== 'this');
}

/** The property names by which a pattern comes to a variable. It ends early at a computed one, or a rest. */
function stepsTo(pattern: Node, name: string): string[] {
  if (pattern.type === 'AssignmentPattern') return stepsTo(pattern.left, name);
  const binds = (part: Node | null): boolean => boundIdentifiers(part).some((id) => id.name === name);
  const index =
    pattern.type === 'ArrayPattern'
      ? pattern.elements.findIndex((each) => each?.type === 'Identifier' && binds(each))
      : -1;
  if (index >= 0) return [`${index}`];
  const parts = pattern.type === 'ObjectPattern' ? pattern.properties : [];
  const part = parts.find((each) => each.type === 'ObjectProperty' && binds(each.value));
  const step = part?.type === 'ObjectProperty' ? keyName(part.key, part.computed) : undefined;
  return part?.type === 'ObjectProperty' && step !== undefined ? [step, ...stepsTo(part.value, name)] : [];
}

function stepOf(node: Node): string | undefined {
  return isMemberAccess(node) && node.property.type === 'NumericLiteral' ? `${node.property.value}` : memberName(node);
}

/** `a.b.c` as an input, if it is no more than that. */
export function chainOf(expression: Node): Input | undefined {
  const node = unwrap(expression);
  if (node.type === 'Identifier') return [node.name];
  if (node.type === 'ThisExpression') return ['this'];
  const [owner, name] = [isMemberAccess(node) && chainOf(node.object), stepOf(node)];
  return owner && name !== undefined ? [...owner, name] : undefined;
}

function methodNamed(name: string, path: Path): Path<FunctionNode> | undefined {
  let outer: Path | undefined = path;
  while (outer && outer.node.type !== 'ClassBody') outer = outer.parent;
  const members = outer?.node.type === 'ClassBody' ? outer.node.body : [];
  const method = members.find(
    (each) => isFunction(each) && keyName(each.key, 'computed' in each && each.computed) === name,
  );
  return method && (below(outer!, method) as Path<FunctionNode>);
}

const isPrefix = (a: Input, b: Input): boolean => a.every((step, at) => step === b[at]);

class Reader {
  private readonly roots: Set<string>;

  constructor(
    private readonly fn: Path<FunctionNode>,
    private readonly depth = 0,
    private body?: Body,
  ) {
    this.roots = new Set(['this', 'arguments', ...fn.node.params.flatMap(boundIdentifiers).map(({ name }) => name)]);
  }

  /** Variables are followed to what the function computes them from, before the offset `before`. */
  inputsOf(nodes: Node[], before = Infinity): Input[] {
    const inputs = new Map<string, Input>();
    const seen = new Set<string>();
    const pending = nodes.flatMap((node) => this.chainsIn(node));
    for (const chain of pending) {
      const [name, ...steps] = chain;
      const id = chain.join('.');
      // `node = node.parent` would go on for ever.
      if (seen.has(id) || steps.length > REST_ARGUMENTS) continue;
      seen.add(id);
      if (this.roots.has(name)) inputs.set(id, chain);
      for (const definition of (this.body ??= new Body(this.fn)).definitions) {
        if (definition.name !== name || definition.value.start! >= before) continue;
        const alias = definition.isPartial ? undefined : chainOf(definition.value);
        if (alias) pending.push([...alias, ...stepsTo(definition.target, name), ...steps]);
        else if (!seen.has(`@${definition.value.start}`)) pending.push(...this.chainsIn(definition.value));
        seen.add(`@${definition.value.start}`);
      }
    }
    return [...inputs.values()];
  }

  private chainsIn(root: Node): Input[] {
    const chains: Input[] = [];
    walk({ node: root, parent: this.fn, field: 'body' }, (path) => {
      const { node } = path;
      if (isType(path)) return false;
      if (node.type === 'ThisExpression') {
        let outer = path;
        while (outer.node !== root && !rebindsThis(outer)) outer = outer.parent!;
        if (outer.node === root) chains.push(...this.usesOf(['this'], path));
      } else if (namesVariable(path)) {
        const { scope } = bindingOf(path.node.name, path) ?? {};
        const isOfCallback =
          scope && scope.node !== this.fn.node && isFunction(scope.node) && encloses(root, scope.node);
        if (!isOfCallback) chains.push(...this.usesOf([path.node.name], path));
      }
    });
    return chains;
  }

  /** Of `a.b.c`, only that much is read. A function of this file that is given it may read less still. */
  private usesOf(chain: Input, path: Path): Input[] {
    const { parent, field } = path;
    const { node } = parent!;
    if (isTypeWrapper(node)) return this.usesOf(chain, parent!);
    const name = field === 'object' ? stepOf(node) : undefined;
    if (name !== undefined) return this.usesOf([...chain, name], parent!);
    if (field === 'id' || isWritten(path)) return [];
    const follows = this.depth < MAX_DEPTH;
    if (field === 'callee') {
      const isOwnMethod = chain.length === 2 && chain[0] === 'this';
      const method = isOwnMethod && follows ? methodNamed(chain[1], this.fn) : undefined;
      if (method) return readsOf(method, this.depth + 1).filter(([root]) => root === 'this');
      return chain.length > 1 ? [chain.slice(0, -1)] : [];
    }
    if (field !== 'arguments' || node.type !== 'CallExpression' || !follows) return [chain];
    const [owner, method, ...more] = chainOf(node.callee) ?? [];
    const isMethod = owner === 'this' && method !== undefined && more.length === 0;
    const callee = isMethod ? methodNamed(method, this.fn) : declaredValue(below(parent!, node.callee));
    const position = node.arguments.indexOf(path.node as never);
    const isPlaced = node.arguments.slice(0, position).every(({ type }) => type !== 'SpreadElement');
    if (!callee || !isFunction(callee.node) || !isPlaced) return [chain];
    const reads = readsOf(callee as Path<FunctionNode>, this.depth + 1);
    if (reads.some(([root]) => root === 'arguments')) return [chain];
    return reads.filter(([root]) => root === `${position}`).map(([, ...steps]) => [...chain, ...steps]);
  }
}

/** A rest parameter that is used whole is each of its arguments. */
function spreadRest(inputs: Input[], fn: FunctionNode): Input[] {
  const last = fn.params.at(-1);
  const rest = last?.type === 'RestElement' && last.argument.type === 'Identifier' ? last.argument.name : undefined;
  return inputs.flatMap((input) =>
    input.length === 1 && input[0] === rest
      ? Array.from({ length: REST_ARGUMENTS }, (_, at) => [rest, `${at}`])
      : [input],
  );
}

/** An input that begins with the position of its argument, where it began with a parameter. */
function byPosition([root, ...steps]: Input, fn: FunctionNode): Input {
  const parameters = parametersOf(fn);
  const position = parameters.findIndex((each) => boundIdentifiers(each).some(({ name }) => name === root));
  if (position < 0) return [root, ...steps];
  if (parameters[position].type !== 'RestElement')
    return [`${position}`, ...stepsTo(parameters[position], root), ...steps];
  return [`${position + (Number(steps[0]) || 0)}`, ...steps.slice(1)];
}

const knownReads = Array.from({ length: MAX_DEPTH + 1 }, () => new WeakMap<Node, Input[]>());

function namedReadsOf(fn: Path<FunctionNode>, depth: number): Input[] {
  const known = knownReads[depth];
  if (!known.has(fn.node)) known.set(fn.node, spreadRest(new Reader(fn, depth).inputsOf([fn.node.body]), fn.node));
  return known.get(fn.node)!;
}

function readsOf(fn: Path<FunctionNode>, depth: number): Input[] {
  return namedReadsOf(fn, depth).map((input) => byPosition(input, fn.node));
}

/** An object that is read whole, with a key that is a field of it, may be read for no more than that field. */
function isCovered(input: Input, keyed: Input[]): boolean {
  return keyed.some((key) => key[0] === 'arguments' || isPrefix(key, input) || isPrefix(input, key));
}

/** What of `this` is read whole is only called or passed on, which says nothing about the result. */
function isComparable(input: Input): boolean {
  return input[0] !== 'arguments' && (input[0] !== 'this' || input.length > 1);
}

function labelOf([root, ...steps]: Input): string {
  return steps.reduce((label, step) => (/^\d+$/.test(step) ? `${label}[${step}]` : `${label}.${step}`), root);
}

/** What a memoized function reads, and whether its `resolver` reads that too. */
export function describeReads(fn: Path<FunctionNode>, resolver?: Path<FunctionNode>): Read[] | undefined {
  const inputs = namedReadsOf(fn, 0);
  if (inputs.some(([root]) => root === 'arguments')) return undefined;
  const keyed = resolver && readsOf(resolver, 0);
  const hasOwnThis = fn.node.type !== 'ArrowFunctionExpression';
  const isReadable = (input: Input): boolean =>
    isComparable(input) && (hasOwnThis || input[0] !== 'this') && input.every((step) => !step.startsWith('#'));
  return inputs
    .filter(isReadable)
    .slice(0, MAX_OMITTED)
    .map((input) => {
      const placed = byPosition(input, fn.node);
      const [root, ...steps] = placed;
      return {
        label: labelOf(input),
        root: root === 'this' ? -1 : Number(root),
        steps,
        isKeyed: keyed && isCovered(placed, keyed),
      };
    });
}

/** An input that a store's key leaves out. Its `read` begins at `variable`: a parameter, `this`, or `this.#field`. */
export interface Omitted {
  variable: string;
  read: Read;
}

/** `sources` are the expressions that the stored value is made of. */
export function omittedBy(lookup: Access, sources: Node[], body: Body): Omitted[] {
  const fn = body.owner.node;
  if (!isFunction(fn) || !encloses(fn.body, lookup.path.node)) return [];
  const reader = new Reader(body.owner as Path<FunctionNode>, 0, body);
  const { start, end } = lookup.path.node;
  // A test before the lookup may have dealt with all other values of a parameter, or have chosen the store by it.
  const tests = body.guards.filter(({ test }) => test.end! <= start!).map(({ test }) => test);
  const isChosen = body.definitions.some(({ name }) =>
    [lookup.key, lookup.store].some((node) => namesIn(node).has(name)),
  );
  const ofKey = reader.inputsOf([lookup.key], end!);
  // A store that hangs on an object has entries for that object alone.
  const owners = reader.inputsOf([lookup.store], end!).map(([root]) => [root]);
  const keyed = [...ofKey, ...owners, ...(isChosen ? reader.inputsOf(tests, start!) : [])];
  const rest = fn.params.at(-1)?.type === 'RestElement' ? boundIdentifiers(fn.params.at(-1)!)[0].name : undefined;
  const inputs = spreadRest(reader.inputsOf(sources), fn).filter(
    (input) => input[0] !== 'arguments' && !isCovered(input, keyed),
  );
  return inputs.slice(0, MAX_OMITTED).map((input, root) => {
    const own = input[0] === 'this' && input[1]?.startsWith('#') ? 2 : 1;
    const passedAt = input[0] === rest ? Number(byPosition(input, fn)[0]) : isComparable(input) ? undefined : -1;
    return {
      variable: input.slice(0, own).join('.'),
      read: { label: labelOf(input), root, steps: input.slice(own), passedAt },
    };
  });
}
