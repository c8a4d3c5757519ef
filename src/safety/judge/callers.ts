// What the callers in a function's own file do with its result.
import type * as t from '@babel/types';
import { isExpression } from '../../source/memoizable';
import { isShared } from '../../source/shared-calls';
import { isCall, isMemberAccess, isWritten, plainKey, withTypeWrappers } from '../../source/nodes';
import { bindingOf } from '../../source/scopes';
import { isFunction, type Path } from '../../source/walk';
import type { Facts } from '../syntax/facts';
import { childOf, flowOf, functionNamed, isExported, parameterFor, readsOf, type MemberPath } from '../syntax/flow';
import { isCallee, usesOf } from './call-sites';
import type { Subject } from './subject';

export interface ResultUse {
  /** Every caller is known, and none changes the result, keeps it or compares it with another. */
  onlyRead: boolean;
  /** Where a caller changes it. */
  change?: t.Node;
}

interface ResultShape {
  /** It holds instances of no class, so that a method's name tells what it does. */
  isPlain: boolean;
  /** It holds a typed array or a Buffer, whose `buffer` and `slice` may be the same memory. */
  hasBytes: boolean;
}

const MAX_VISITS = 2000;
const CHANGES = /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|add|set|delete|clear|set[A-Z]\w+)$/;
const GIVES_PRIMITIVE = /^(join|toString|get[A-Z]\w+|to(ISO|UTC|Date|Time)String)$/;
const SEARCHES = /^(includes|indexOf|lastIndexOf|has)$/;
const GIVES_ITEM = /^(at|get|find|findLast)$/;
const GIVES_ITEMS = /^(slice|concat|filter|toSorted|toReversed|keys|values)$/;
const VISITS_ITEMS = /^(map|flatMap|forEach|filter|find\w*|some|every|reduce\w*)$/;
const READING_FUNCTIONS = /^(JSON\.stringify|console\.\w+|Object\.keys|Array\.isArray|String|Number|Boolean)$/;

/** In each method, `depth` is how many levels of the value are objects that a cache would share. */
class UseFinder implements ResultUse {
  onlyRead = true;
  change?: t.Node;
  private readonly seen = new Map<t.Node, number>();

  constructor(
    private readonly facts: Facts,
    private readonly result: ResultShape,
  ) {}

  followCalls(fn: Path<t.Function>, depth: number): void {
    const uses = usesOf(fn, this.facts);
    const calls = uses?.reads.filter(isCallee) ?? [];
    const areAll = uses && calls.length === uses.reads.length && !isExported(uses.name, fn);
    if (!areAll || calls.length === 0 || fn.node.generator) this.lose();
    for (const call of calls) this.follow(call.parent!, depth);
  }

  follow(place: Path, depth: number): void {
    if (depth <= (this.seen.get(place.node) ?? 0)) return;
    if (this.seen.set(place.node, depth).size > MAX_VISITS) return this.lose();
    const flow = flowOf(place);
    switch (flow.kind) {
      case 'discard':
      case 'inspect':
        return;
      case 'same':
        return this.follow(flow.next, depth);
      case 'member':
        if (isWritten(flow.member)) return this.changed(withTypeWrappers(flow.member).parent!.node);
        if (!this.result.isPlain) this.lose();
        return plainKey(flow.member.node) === 'length'
          ? undefined
          : this.follow(flow.member, this.depthOf(flow.member.node, depth));
      case 'method':
        return this.followMethod(flow.member, flow.call, depth);
      case 'argument':
        return this.followArgument(flow.call, flow.index, depth);
      case 'bind':
        if (flow.next) this.follow(flow.next, depth);
        return this.bind(flow.pattern, depth);
      case 'iterate':
        return this.bind(flow.pattern, depth - 1);
      case 'return':
        return this.followCalls(flow.fn, depth);
      default:
        if (flow.kind !== 'spread' || depth > 1) this.lose();
    }
  }

  /** What is left of the depth in a property. */
  private depthOf(access: Parameters<typeof plainKey>[0], depth: number): number {
    return this.result.hasBytes && plainKey(access) === 'buffer' ? depth : depth - 1;
  }

  private lose(): void {
    this.onlyRead = false;
  }

  private changed(node: t.Node): void {
    this.change ??= node;
    this.lose();
  }

  private bind(pattern: Path, depth: number): void {
    const { node } = pattern;
    if (depth === 0) return;
    if (node.type === 'Identifier') {
      const reads = readsOf(node.name, pattern, this.facts);
      if (!reads || isExported(node.name, pattern)) this.lose();
      const { change } = this;
      for (const read of reads ?? []) this.follow(read, depth);
      // In `list = list.slice(); list.pop();` the variable no longer holds the result.
      if (this.facts.reassigned.has(node.name)) this.change = change;
    } else if (node.type === 'AssignmentPattern') this.bind(childOf(pattern, 'left', node.left), depth);
    else if (node.type === 'ArrayPattern') {
      for (const element of node.elements) if (element) this.bind(childOf(pattern, 'elements', element), depth - 1);
    } else if (node.type === 'ObjectPattern') {
      for (const property of node.properties) {
        const part = childOf(pattern, 'properties', property);
        if (!this.result.isPlain) this.lose();
        if (property.type === 'RestElement') this.bind(part, depth - 1);
        else this.bind(childOf(part, 'value', property.value), this.depthOf(property, depth));
      }
    } else this.lose();
  }

  private followMethod(member: MemberPath, call: Path, depth: number): void {
    const name = plainKey(member.node) ?? '';
    if (!this.result.isPlain || !isCall(call.node)) return this.lose();
    if (CHANGES.test(name)) return this.changed(call.node);
    if (GIVES_PRIMITIVE.test(name) || (SEARCHES.test(name) && depth === 1)) return;
    if (VISITS_ITEMS.test(name)) this.followCallback(call, name.startsWith('reduce') ? 1 : 0, depth);
    else if (!GIVES_ITEM.test(name) && !GIVES_ITEMS.test(name)) this.lose();
    if (name === 'slice' && this.result.hasBytes) this.follow(call, depth);
    else if (GIVES_ITEM.test(name)) this.follow(call, depth - 1);
    else if (GIVES_ITEMS.test(name) && depth > 1) this.lose();
  }

  /** The callback is given an item, its index, and the collection itself. */
  private followCallback(call: Path, itemIndex: number, depth: number): void {
    const given: t.Node[] = (call.node as t.CallExpression).arguments;
    const path = given[0] && childOf(call, 'arguments', given[0]);
    const callback = path && (isFunction(path.node) ? (path as Path<t.Function>) : functionNamed(path, this.facts));
    // Without a first value, `reduce` begins with an item.
    if (!callback || (itemIndex === 1 && given.length < 2 && depth > 1)) return this.lose();
    this.bindParameter(callback, itemIndex, depth - 1);
    this.bindParameter(callback, itemIndex + 2, depth);
  }

  private followArgument(call: Path, index: number, depth: number): void {
    const { callee } = call.node as t.CallExpression;
    const root = isMemberAccess(callee) ? callee.object : callee;
    const isGlobal = root.type === 'Identifier' && !bindingOf(root.name, call);
    const name = isGlobal ? [root.name, ...(isMemberAccess(callee) ? [plainKey(callee)] : [])].join('.') : '';
    if (READING_FUNCTIONS.test(name)) return;
    if (name === 'Object.assign' && index === 0) return this.changed(call.node);
    const fn = functionNamed(childOf(call, 'callee', callee), this.facts);
    if (fn) this.bindParameter(fn, index, depth);
    else this.lose();
  }

  private bindParameter(fn: Path<t.Function>, index: number, depth: number): void {
    const parameter = depth > 0 ? parameterFor(fn, index, this.facts) : 'none';
    if (parameter === 'unknown') this.lose();
    else if (parameter !== 'none') this.bind(parameter, depth);
  }
}

export function resultUseOf({ source, module }: Subject, depth: number, shape: ResultShape): ResultUse {
  const finder = new UseFinder(module.facts, shape);
  if (isShared(source)) for (const { path } of source.places) finder.follow(path, depth);
  else if (isExpression(source)) finder.follow(source.path, depth);
  else finder.followCalls(source.path, depth);
  return { onlyRead: finder.onlyRead && (isExpression(source) || module.markup === undefined), change: finder.change };
}
