// Which parts of its arguments and of `this` a function reads. Each is followed through the syntax, into the functions
// that the evaluator saw called. Wherever it cannot be followed further, the whole of that part counts as read.
import type * as t from '@babel/types';
import { isExpression } from '../../source/memoizable';
import { declaredParameters, keyShape } from '../../source/key-shape';
import { encloses, isCall, isMemberAccess, isSameReference, isWritten } from '../../source/nodes';
import { functionAround, plainKey, unwrap, withoutDefault } from '../../source/nodes';
import { boundIdentifiers } from '../../source/scopes';
import { isFunction, type Path } from '../../source/walk';
import type { Trace } from '../model/trace';
import { isClosure, leadsTo, type Closure } from '../model/values';
import type { Module } from '../modules/module';
import { childOf, flowOf, parameterFor, readsOf, receiverMentions, type MemberPath } from '../syntax/flow';
import { isPrivate } from '../syntax/modifiers';
import type { Subject } from './subject';

export interface PathRead {
  node: t.Node;
  module: Module;
  /** It is handed to other code, which may read less than all of it. */
  handedOn: boolean;
}

export interface KeyReads {
  /** By path. None is a prefix of another. */
  paths: Map<string, PathRead>;
  /** The paths that each property access may read. */
  accesses: Map<t.Node, Set<string>>;
  /** The properties of the parameters' patterns, each with the name that it binds, if it binds just one. */
  unpacked: Map<t.Node, string | undefined>;
  /** The objects of `this` that are never read whole but by their own methods, which cannot be followed. */
  collaborators: Record<string, string[]>;
  /** It reads `arguments`, which no path can name. */
  unnamed: boolean;
}

/** The function in which a value is being followed, and the call to which it returns. */
interface Context {
  module: Module;
  fn?: t.Node;
  call?: Path;
  caller?: Context;
}

const MAX_STEPS = 5;
const MAX_CALLS = 12;
const MAX_VISITS = 20_000;
const PROPERTY_NAME = /^[\p{ID_Continue}$]+$/u;

export function isWithin(path: string, outer: string): boolean {
  return path === outer || path.startsWith(`${outer}.`);
}

function isEmptyObject(node: t.Node): boolean {
  const inner = unwrap(node);
  return inner.type === 'ObjectExpression' && inner.properties.length === 0;
}

/** `options || {}`, and `options && options.x` as a test, act alike on a missing object and on an empty one. */
function onlyGuardsProperties(logical: Path): boolean {
  const { operator, left, right } = logical.node as t.LogicalExpression;
  if (operator !== '&&') return isEmptyObject(right);
  const isTruthTested = ({ parent, field }: Path): boolean =>
    field === 'test' ||
    (parent!.node.type === 'UnaryExpression' && parent!.node.operator === '!') ||
    (parent!.node.type === 'LogicalExpression' &&
      (parent!.node.operator === '||' && field === 'left' ? true : isTruthTested(parent!)));
  return isMemberAccess(right) && isSameReference(right.object, left) && isTruthTested(logical);
}

class PathFinder {
  readonly paths = new Map<string, PathRead>();
  readonly accesses = new Map<t.Node, Set<string>>();
  /** Whether a path is read whole only by methods that cannot be followed. */
  readonly isOnlyCalled = new Map<string, boolean>();
  private readonly bound = new Map<Context, Map<t.Node, string[]>>();
  private visits = 0;
  /** The result holds a function that the call made, which may read an argument long after the key was made. */
  private readonly returnsFunction: boolean;

  constructor(
    private readonly trace: Trace,
    private readonly subject: Path,
  ) {
    this.returnsFunction = leadsTo(trace.result, (atom) => isClosure(atom) && atom.trace === trace);
  }

  follow(place: Path, path: string, context: Context): void {
    if (place.node === this.subject.node || ++this.visits > MAX_VISITS) return this.whole(place, path, context, true);
    if (this.returnsFunction && this.isInClosure(place, context)) return this.whole(place, path, context);
    const flow = flowOf(place);
    switch (flow.kind) {
      case 'discard':
        return;
      case 'same':
        if (flow.tested && !onlyGuardsProperties(flow.next)) return this.whole(place, path, context);
        if (flow.tested && (flow.next.node as t.LogicalExpression).operator === '&&') return;
        return this.follow(flow.next, path, context);
      case 'member':
        return this.followMember(place, flow.member, path, context);
      case 'method':
        return this.followMethod(place, flow.member, flow.call, path, context);
      case 'argument':
        return this.followArgument(place, flow.call, flow.index, path, context);
      case 'bind':
        if (flow.next) this.follow(flow.next, path, context);
        return this.bind(flow.pattern, path, context);
      case 'return': {
        const isDirect = context.call && flow.fn.node === context.fn && !flow.fn.node.async && !flow.fn.node.generator;
        return isDirect ? this.follow(context.call!, path, context.caller!) : this.whole(place, path, context, true);
      }
      default:
        return this.whole(place, path, context, flow.kind === 'other');
    }
  }

  bind(pattern: Path, path: string, context: Context): void {
    const { node } = pattern;
    if (node.type === 'Identifier') return this.bindName(pattern, node.name, path, context);
    if (node.type === 'AssignmentPattern' && isEmptyObject(node.right)) {
      return this.bind(childOf(pattern, 'left', node.left), path, context);
    }
    if (node.type !== 'ObjectPattern') return this.whole(pattern, path, context, isMemberAccess(node));
    for (const property of node.properties) {
      const inner = property.type === 'ObjectProperty' && this.step(property, path, plainKey(property), context);
      if (!inner) this.whole(pattern, path, context);
      else this.bind(childOf(childOf(pattern, 'properties', property), 'value', property.value), inner, context);
    }
  }

  whole({ node }: Path, path: string, { module }: Context, handedOn = false): void {
    this.isOnlyCalled.set(path, false);
    if (this.paths.get(path)?.handedOn !== false) this.paths.set(path, { node, module, handedOn });
  }

  private isInClosure(place: Path, context: Context): boolean {
    const [around, fn] = [functionAround(place)?.node, context.fn ?? this.subject.node];
    return around !== undefined && around !== fn && encloses(fn, around);
  }

  private bindName(place: Path, name: string, path: string, context: Context): void {
    const reads = readsOf(name, place, context.module.facts);
    const fn = context.fn ?? this.subject.node;
    const outlives = ({ node }: Path): boolean => node.start! < fn.start! || node.end! > fn.end!;
    if (!reads || reads.some(outlives)) return this.whole(place, path, context, true);
    if (reads.length > 0 && this.isNew(reads[0], path, context)) {
      for (const read of reads) this.follow(read, path, context);
    }
  }

  /** A variable that walks down its own value, as in `node = node.next`, reads all of it. */
  private isNew(variable: Path, path: string, context: Context): boolean {
    const known = this.bound.get(context) ?? new Map<t.Node, string[]>();
    this.bound.set(context, known);
    const earlier = known.get(variable.node) ?? [];
    const outer = earlier.find((each) => isWithin(path, each));
    if (outer === undefined) known.set(variable.node, [...earlier, path]);
    else if (outer !== path) this.whole(variable, outer, context);
    return outer === undefined;
  }

  /** Nothing if no key path could name the property. */
  private step(node: t.Node, path: string, key: string | undefined, { module }: Context): string | undefined {
    if (key === undefined || !PROPERTY_NAME.test(key) || path.split('.').length > MAX_STEPS) return undefined;
    // The key is written in the checked function, where TypeScript must allow it.
    const hidden = module.facts.members.get(key)?.filter(({ node: member }) => isPrivate(member)) ?? [];
    if (hidden.some((member) => !encloses(classBodyOf(member), this.subject.node))) return undefined;
    const inner = `${path}.${key}`;
    this.accesses.set(node, (this.accesses.get(node) ?? new Set<string>()).add(inner));
    return inner;
  }

  private followMember(place: Path, member: MemberPath, path: string, context: Context): void {
    const getters = this.callees(member.node);
    const getter = getters?.length === 1 && path === 'this' ? getters[0].code.node : undefined;
    if (getters && getter?.type === 'ClassMethod' && getter.kind === 'get')
      return this.enter(getters, member, path, context, (fn, inner) => this.followReceiver(fn, path, inner));
    const isPlain = place.node.type !== 'Super' && !isWritten(member);
    const inner = isPlain && this.step(member.node, path, plainKey(member.node), context);
    if (inner) this.follow(member, inner, context);
    else this.whole(place, path, context);
  }

  private followMethod(place: Path, member: MemberPath, call: Path, path: string, context: Context): void {
    const methods = this.callees(call.node);
    if (!methods) {
      const isUnfollowed = !this.callsBuiltin(call.node);
      const wasOnlyCalled = this.isOnlyCalled.get(path) ?? true;
      this.whole(place, path, context, isUnfollowed);
      return void this.isOnlyCalled.set(path, wasOnlyCalled && isUnfollowed);
    }
    // Where objects may differ in the method, it is part of the key.
    if (methods.length > 1 || !methods[0].home?.owner) {
      const inner = this.step(member.node, path, plainKey(member.node), context);
      this.whole(inner ? member : place, inner ?? path, context);
    }
    this.enter(methods, call, path, context, (fn, inner) => this.followReceiver(fn, path, inner));
  }

  private followReceiver(fn: Path<t.Function>, path: string, context: Context): void {
    for (const mention of receiverMentions(fn)) this.follow(mention, path, context);
  }

  private followArgument(place: Path, call: Path, index: number, path: string, context: Context): void {
    const callees = isCall(call.node) ? this.callees(call.node) : undefined;
    if (!callees) return this.whole(place, path, context, !this.callsBuiltin(call.node));
    this.enter(callees, call, path, context, (fn, inner) => {
      const parameter = parameterFor(fn, index, inner.module.facts);
      if (parameter === 'unknown') this.whole(place, path, context, true);
      else if (parameter !== 'none') this.bind(parameter, path, inner);
    });
  }

  private enter(
    callees: Closure[],
    call: Path,
    path: string,
    caller: Context,
    visit: (fn: Path<t.Function>, context: Context) => void,
  ): void {
    const callers: Context[] = [];
    for (let context: Context | undefined = caller; context; context = context.caller) callers.push(context);
    for (const { code } of callees) {
      const { module } = code.scope.frame;
      const fn = module.facts.functions.get(code.node);
      const recurses = code.node === this.subject.node || callers.some((context) => context.fn === code.node);
      if (!fn || recurses || callers.length > MAX_CALLS) this.whole(call, path, caller, true);
      else visit(fn, { module, fn: code.node, call, caller });
    }
  }

  private callsBuiltin(node: t.Node): boolean {
    return [...(this.trace.notes.callees.get(node) ?? [])].some(({ kind }) => kind === 'builtin');
  }

  /** Nothing unless all that this node calls is code that was followed. */
  private callees(node: t.Node): Closure[] | undefined {
    const all = [...(this.trace.notes.callees.get(node) ?? [])].filter((atom) => atom.kind !== 'primitive');
    const closures = all.filter(isClosure).filter(({ code }) => isFunction(code.node));
    if (all.length === 0 || closures.length < all.length) return undefined;
    return closures.filter((closure, at) => closures.findIndex(({ code }) => code.node === closure.code.node) === at);
  }
}

function classBodyOf(member: Path): t.Node {
  return member.node.type === 'ClassBody' ? member.node : classBodyOf(member.parent!);
}

function followParameters(finder: PathFinder, fn: Path<t.Function>, context: Context): string[] {
  const { parameters } = keyShape(fn.node);
  for (const mention of receiverMentions(fn)) finder.follow(mention, 'this', context);
  return declaredParameters(fn.node).flatMap((parameter, index) =>
    boundIdentifiers(parameter).map((id) => {
      const place = childOf(fn, 'params', id);
      // Such a default is keyed as `undefined`, so its properties could not be told from missing ones.
      const hasUnseenDefault =
        parameters[index]?.freshDefault &&
        !parameters[index].pattern &&
        !isEmptyObject((parameter as t.AssignmentPattern).right);
      if (hasUnseenDefault) finder.whole(place, id.name, context);
      else finder.bind(place, id.name, context);
      return id.name;
    }),
  );
}

function unpackedBy(parameters: t.Node[]): KeyReads['unpacked'] {
  const unpacked: KeyReads['unpacked'] = new Map();
  const pending = parameters.map(withoutDefault);
  for (const pattern of pending) {
    for (const property of pattern.type === 'ObjectPattern' ? pattern.properties : []) {
      if (property.type !== 'ObjectProperty') continue;
      const target = withoutDefault(property.value);
      unpacked.set(property, target.type === 'Identifier' ? target.name : undefined);
      pending.push(target);
    }
  }
  return unpacked;
}

export function keyReadsOf({ source, module }: Subject, trace: Trace): KeyReads {
  const finder = new PathFinder(trace, source.path);
  const context = { module };
  const roots = ['this'];
  if (isExpression(source)) {
    for (const { name, uses } of source.inputs) for (const use of uses) finder.follow(use, name, context);
    roots.push(...source.inputs.map(({ name }) => name));
  } else roots.push(...followParameters(finder, source.path, context));
  const all = [...finder.paths.keys()];
  const rank = (path: string): number => roots.indexOf(path.split('.')[0]);
  const outermost = all
    .filter((path) => !all.some((outer) => outer !== path && isWithin(path, outer)))
    .sort((a, b) => rank(a) - rank(b));
  const called = outermost.filter((path) => path.startsWith('this.') && finder.isOnlyCalled.get(path));
  return {
    paths: new Map(outermost.map((path) => [path, finder.paths.get(path)!])),
    accesses: finder.accesses,
    collaborators: Object.fromEntries(
      called.map((path) => [path, all.filter((inner) => inner.startsWith(`${path}.`))]),
    ),
    unpacked: unpackedBy(isExpression(source) ? [] : source.path.node.params),
    unnamed: !isExpression(source) && keyShape(source.path.node).usesArguments,
  };
}
