// Lazy set-up and a function's own cache: stores that happen only while their slot is empty. The first call with a key
// is always a miss and fills the slot, so a repeated call is not expected to come there.
import type * as t from '@babel/types';
import { inlineCache } from '../../source/caches';
import { isExpression } from '../../source/memoizable';
import { lastName } from '../../source/names';
import { encloses, isCall, isMemberAccess, isWritten, pathTo, unwrap } from '../../source/nodes';
import { bindingOf } from '../../source/scopes';
import { isFunction, type Path } from '../../source/walk';
import type { Finding } from '../model/findings';
import { addTo } from '../model/notes';
import { routeTo, type Site, type Trace, type Write } from '../model/trace';
import type { Holder } from '../model/values';
import { isExported, isSameOnEveryCall, mentionsOf } from '../syntax/flow';
import { fillAt, fillsIn, type Fill } from '../syntax/guards';
import { isImmutable } from './results';
import type { Subject } from './subject';

const MEMOIZER = /^_?(memo(i[sz]e\w*)?|moize|mem|[a-z]+Memoize|lru_?[cC]ache)$/i;

function functionOf({ frame }: Site): t.Node {
  return frame.closure!.code.node;
}

/** `a ??= b`, `a || (a = b)` or `if (!a) a = b;`, with nothing else that depends on the test. */
function doesNothingElse({ guard, store }: Fill): boolean {
  if (guard.type === 'LogicalExpression') return guard.right === store && !/^Logical/.test(guard.left.type);
  if (guard.type !== 'IfStatement') return guard === store;
  const body = guard.consequent.type === 'BlockStatement' ? guard.consequent.body : [guard.consequent];
  const [only] = body;
  const isPlainTest = guard.test.type !== 'LogicalExpression' && !guard.alternate;
  return isPlainTest && body.length === 1 && only.type === 'ExpressionStatement' && only.expression === store;
}

/** `f = ...` inside `f`, as in the helpers that compilers add to pick a built-in on first use. */
function replacesItself({ target, site, value }: Write): boolean {
  const isOwnName = target.kind === 'variable' && target.ever.includes(site.frame.closure!);
  return isOwnName && value.length > 0 && value.every(({ kind }) => kind !== 'primitive');
}

export class Fills {
  /** By the function that holds them. */
  private readonly fills = new Map<t.Node, Fill[]>();
  /** The variables whose lazy set-up is proved to do no harm. */
  private readonly constants = new Set<Holder>();
  private readonly stores = new Set<t.Node>();
  private readonly replacements = new Set<t.Node>();

  constructor(
    private readonly check: Trace,
    writes: Write[],
  ) {
    const tried = new Map<t.Node, Set<t.Node>>();
    const add = (store: t.Node, step: Site): Fill | undefined => {
      if (tried.get(store)?.has(step.node)) return undefined;
      addTo(tried, store, step.node);
      const fn = functionOf(step);
      const fill = fillAt(store, fn, step.node);
      if (fill) this.fills.set(fn, [...(this.fills.get(fn) ?? []), fill]);
      return fill;
    };
    for (const write of writes) {
      const [first, ...calls] = routeTo(write.site);
      const fill = first && add(first.node, first);
      if (fill && this.makesConstant(fill, write)) this.constants.add(write.target);
      for (const call of calls) if (!add(call.node, call) && !fill) add(first.node, call);
    }
    for (const { site } of writes.filter(replacesItself)) this.replacements.add(site.node);
    for (const { site } of writes) if (this.covers(site)) this.stores.add(site.node);
  }

  isConstant(holder: Holder): boolean {
    return this.constants.has(holder);
  }

  /** Whether a write that any trace has seen is one that fills a slot. */
  isStore({ site }: Write): boolean {
    return this.stores.has(site.node);
  }

  /** Whether the site tests a slot, or runs only while one is empty. */
  covers(site: Site): boolean {
    if (this.replacements.has(site.node)) return true;
    return routeTo(site).some((step) =>
      this.fills.get(functionOf(step))?.some(({ region, concerns }) => {
        return (region.start <= step.node.start! && step.node.end! <= region.end) || concerns(step.node);
      }),
    );
  }

  /** Whether lazy set-up is over by the time that the site is reached. */
  follows(site: Site): boolean {
    return routeTo(site).some((step) =>
      this.fills.get(functionOf(step))?.some(({ key, guard }) => !key && guard.end! <= step.node.start!),
    );
  }

  standsBeside(site: Site): boolean {
    return site.frame.closure !== undefined && this.fills.has(functionOf(site));
  }

  /** An effect that only the filling of a slot has is a doubt. */
  soften(finding: Finding): Finding {
    return finding.certain && this.covers(finding.site) ? { ...finding, certain: false, isFill: true } : finding;
  }

  /** One store gives a variable a value that cannot change and does not depend on the call, before any use of it. */
  private makesConstant(fill: Fill, { target, site, value }: Write): boolean {
    // A primitive is not worth setting up lazily, so it is taken for a flag that records the call.
    const isConstant = value.every((atom) => atom.kind === 'instance' && isImmutable(atom));
    if (target.kind !== 'variable' || target.namespace || !isConstant || !doesNothingElse(fill)) return false;
    const fn = functionOf(site);
    const { ast, facts } = site.frame.module;
    const store = pathTo(ast.program, fill.store) as Path<t.AssignmentExpression>;
    if (mentionsOf(target.name, store, facts)?.filter(isWritten).length !== 1 || isExported(target.name, store))
      return false;
    if (!isSameOnEveryCall({ node: store.node.right, parent: store, field: 'right' }, fn)) return false;
    const guard = pathTo(ast.program, fill.guard)!;
    const statement = guard.parent!.node.type === 'ExpressionStatement' ? guard.parent! : guard;
    const isInBlock = statement.parent!.node.type === 'BlockStatement';
    const isAfter = (node: t.Node): boolean =>
      isInBlock && encloses(statement.parent!.node, node) && node.start! >= statement.node.end!;
    const reads = [...(this.check.reads.get(target)?.get('')?.values() ?? [])];
    return reads.every((read) => functionOf(read) === fn && (encloses(fill.guard, read.node) || isAfter(read.node)));
  }
}

function isMadeInside(holder: t.Node, fn: Path<t.Function>): boolean {
  const node = unwrap(holder);
  if (isMemberAccess(node)) return isMadeInside(node.object, fn);
  const binding = node.type === 'Identifier' ? bindingOf(node.name, pathTo(fn.node, node)!) : undefined;
  if (!binding || !encloses(fn.node.body, binding.id) || binding.declaration.type !== 'VariableDeclaration')
    return false;
  const init = binding.declaration.declarations.find(({ id }) => id === binding.id)?.init;
  return /^(New|Object|Array)Expression$/.test(init ? unwrap(init).type : '');
}

/** It looks its result up and stores it itself, or a memoizer wraps it. */
export function hasOwnCache({ source, module }: Pick<Subject, 'source' | 'module'>): boolean {
  const fn = isExpression(source) ? source.owner.path : source.path;
  const caches = fillsIn(fn.node).filter(({ holder }) => !isMadeInside(holder, fn));
  if (isExpression(source)) {
    return caches.some(({ region }) => region.start <= source.start && source.end <= region.end);
  }
  if (module.appliedCaches.has(fn.node) || inlineCache(fn) || caches.some(({ isReturned }) => isReturned)) return true;
  const decorators = 'decorators' in fn.node ? (fn.node.decorators ?? []).map(({ expression }) => expression) : [];
  const wrappers = [...decorators, ...(fn.field === 'arguments' ? [fn.parent!.node] : [])];
  return wrappers.some((node) => !isFunction(node) && MEMOIZER.test(lastName(isCall(node) ? node.callee : node)));
}
