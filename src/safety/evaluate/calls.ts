import type { Class, Function as FunctionNode } from '@babel/types';
import { declaredParameters } from '../../source/key-shape';
import { methodName } from '../../source/nodes';
import { boundNames } from '../../source/scopes';
import { builtinsAt } from '../model/builtins';
import { TOO_MUCH_CODE } from '../model/limits';
import { addTo } from '../model/notes';
import { Frame, Scope } from '../model/scope';
import {
  allocate,
  fill,
  noteCallee,
  noteEscape,
  noteOpened,
  noteWrite,
  owns,
  report,
  reportUnresolved,
  type Site,
} from '../model/trace';
import {
  ANY_KEY,
  NOTHING,
  NULLISH,
  RETURNED,
  UNTYPED,
  argumentAt,
  argumentsFrom,
  isClosure,
  isNullish,
} from '../model/values';
import { builtin, union, unionOf, unresolved } from '../model/values';
import type { Arguments, Atom, Closure, Input, Value } from '../model/values';
import { isHidden } from '../model/visibility';
import { withoutInlineCache } from './applied-cache';
import { aliasParameters, argumentsObject, positionsIn } from './arguments';
import { hoistVars } from './declarations';
import { summarizedResult } from './entry';
import { evaluate } from './expressions';
import { declaresMethod, indistinct } from './inputs';
import { arrayOf, awaited, brandOf, plainData, promiseOf } from './iteration';
import { bindPattern } from './patterns';
import { defineProperty, noteUnknownTarget, readProperty } from './properties';
import { oncePerPass } from './repeats';
import { throughStandIns } from './stand-ins';
import { runBlock } from './statements';

const MAX_CALL_DEPTH = 60;
// With more, the check has lost track of which function is meant, and their effects would be false alarms.
const MAX_CALLEES = 100;
const [UNKNOWN_CODE] = unresolved('comes from code that is not followed');
const CHANGES_COLLECTION = /^(push|pop|shift|unshift|splice|sort|reverse|fill|add|set|delete|clear)$/;
const READS_CONTEXT = /^(getStore|getActiveSpan)$/;
const CHECKS_ONLY = /^(assert|validate|check|ensure|verify|throw|parse)/i;

export function makeClosure(node: FunctionNode | Class, scope: Scope): Closure {
  const closure = allocate(scope.at(node), 'Function');
  if (!closure.code) {
    closure.code = { node, scope };
    scope.frame.trace.closures.push(closure as Closure);
    if (/^(Function|Class)(Declaration|Expression)$/.test(node.type)) {
      fill(closure, 'prototype', [Object.assign(allocate(scope.at(node), 'Object'), { owner: closure })]);
    }
  }
  return closure as Closure;
}

/** Hands values to code that is not followed, which may call or change them. */
export function escape(site: Site, value: Value): Value {
  const { trace } = site.frame;
  noteOpened(site, value);
  // A check has reported the call itself.
  const pending = trace.purpose === 'check' ? [] : [...value];
  for (const atom of pending) {
    if (trace.escaped.has(atom)) continue;
    trace.escaped.add(atom);
    if (atom.kind !== 'instance') continue;
    for (const [key, atoms] of atom.slots) {
      if (!atom.lineage || !isHidden(atom, key)) for (const inner of atoms) pending.push(inner);
    }
    // What a call makes for itself is no state, but an instance stands with the others of its class.
    const isState = !owns(site, atom) || trace.purpose === 'load' || atom.lineage || atom.trace.specimen;
    if (isClosure(atom)) trace.enter(atom.code.node);
    else if (isState && !atom.frozen) noteEscape(site, atom);
  }
  return plainData(site, true);
}

export function callUnknown(site: Site, args: Arguments, why: string): Value {
  reportUnresolved(site, why);
  if (READS_CONTEXT.test(methodName(site.node) ?? '')) report(site, 'context', false);
  noteCallee(site, UNKNOWN_CODE);
  escape(site, argumentsFrom(args));
  return site.frame.trace.purpose === 'check' ? plainData(site, true) : [UNKNOWN_CODE];
}

function bindParameters(node: FunctionNode, scope: Scope): void {
  const { frame } = scope;
  const args = { list: frame.args.map((atoms) => atoms.slice()), rest: frame.moreArgs.slice() };
  if (node.type !== 'ArrowFunctionExpression') {
    scope.define('this', node, frame.receiver.slice(), true);
    scope.define('%home', node, frame.closure!.home ? [frame.closure!.home] : NOTHING, true);
    if (frame.module.mentionsArguments) scope.define('arguments', node, argumentsObject(scope.at(node.body), args));
  }
  declaredParameters(node).forEach((declared, index) => {
    const parameter = declared.type === 'TSParameterProperty' ? declared.parameter : declared;
    for (const atom of args.list[index] ?? NOTHING) {
      if (atom.kind === 'instance') addTo(frame.trace.objectsAt, parameter, atom);
    }
    if (parameter.type !== 'RestElement') bindPattern(parameter, args.list[index], scope, 'define');
    else bindPattern(parameter.argument, arrayOf(scope.at(parameter), argumentsFrom(args, index)), scope, 'define');
    if (declared.type !== 'TSParameterProperty') return;
    const [name] = boundNames(parameter);
    for (const self of frame.receiver) {
      if (self.kind === 'instance' && owns(scope.at(node), self)) defineProperty(self, name, scope.lookup(name)!.now);
    }
  });
}

function runBody(frame: Frame): void {
  const closure = frame.closure!;
  const node = closure.code.node as FunctionNode;
  const scope = Scope.of(node, frame, closure.code.scope);
  frame.running = true;
  if (node.type === 'FunctionExpression' && node.id) scope.define(node.id.name, node, [closure], true);
  hoistVars(node.body, scope);
  bindParameters(node, scope);
  const computed = withoutInlineCache(node, scope);
  if (computed) frame.trace.grow(frame.returned, computed);
  else if (node.body.type !== 'BlockStatement') frame.trace.grow(frame.returned, evaluate(node.body, scope));
  else if (runBlock(node.body.body, scope)) frame.trace.grow(frame.returned, NULLISH);
  if (frame.module.mentionsArguments) aliasParameters(node, scope);
  frame.running = false;
}

/** A recursive call shares the frame of the call that is under way. */
export function frameFor({ node, frame }: Site, closure: Closure): Frame {
  for (let caller: Frame | undefined = frame; caller; caller = caller.call?.frame) {
    if (caller.closure === closure && caller.running) return caller;
  }
  frame.callees ??= new Map();
  const callees = frame.callees.get(node) ?? new Map<Closure, Frame>();
  frame.callees.set(node, callees);
  const { module } = closure.code.scope.frame;
  if (!callees.has(closure)) callees.set(closure, new Frame(frame.trace, module, { node, frame }, closure));
  return callees.get(closure)!;
}

export function runFunction(site: Site, closure: Closure, args: Arguments, receiver: Value): Value {
  const { trace } = site.frame;
  const node = closure.code.node as FunctionNode;
  const frame = frameFor(site, closure);
  trace.enter(node);
  trace.grow(frame.receiver, receiver);
  const declared = positionsIn(node, frame.module);
  for (let index = 0; index < declared; index++) trace.grow((frame.args[index] ??= []), argumentAt(args, index));
  trace.grow(frame.moreArgs, argumentsFrom(args, declared));
  if (frame.running) trace.recursive = true;
  else runBody(frame);
  if (frame.returned.some((atom) => brandOf(atom) === 'Promise')) trace.returnsPromise.add(node);
  if (node.generator) return [fill(fill(allocate(site, 'Iterator'), ANY_KEY, frame.yielded), RETURNED, frame.returned)];
  return node.async ? promiseOf(site, awaited(site, frame.returned)) : frame.returned.slice();
}

/** Why a call is not followed, if it is not. */
export function obstacleTo(site: Site, closure: Closure): string | undefined {
  const { trace, depth } = site.frame;
  if (trace.stepsLeft >= 0 && depth < MAX_CALL_DEPTH) {
    const foreign = trace.purpose === 'load' && closure.code.scope.frame.module.library !== trace.module.library;
    return foreign && closure.code.scope.frame.module.library ? 'is set up by a library' : undefined;
  }
  trace.cutShortAt ??= trace.tick();
  return TOO_MUCH_CODE;
}

function callClosure(site: Site, closure: Closure, args: Arguments, receiver: Value): Value {
  const { node } = closure.code;
  if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') return NOTHING;
  const obstacle = obstacleTo(site, closure);
  if (obstacle) return callUnknown(site, args, obstacle);
  // The checked function's own decorators do not matter, since its cache goes inside them.
  if ('decorators' in node && node.decorators?.length && site.frame.call && !frameFor(site, closure).running) {
    reportUnresolved(site, 'calls a method that a decorator may have replaced');
  }
  const run = (): Value => runFunction(site, closure, args, receiver);
  return summarizedResult(site, closure, args, receiver) ?? oncePerPass(site, closure, args, receiver, run);
}

function callInput(site: Site, input: Input, args: Arguments): Value {
  if (!owns(site, input) || !(input.direct || input.brand === 'Function')) {
    return callUnknown(site, args, 'calls a function that is chosen elsewhere');
  }
  report(site, 'callback');
  return escape(site, argumentsFrom(args));
}

function invokeAtom(site: Site, callee: Atom, args: Arguments, receiver: Value): Value {
  site.frame.trace.stepsLeft -= args.list.reduce((atoms, value) => atoms + value.length, 1);
  noteCallee(site, callee);
  if (isClosure(callee)) return callClosure(site, callee, args, receiver);
  if (callee.kind === 'builtin') return builtinsAt(site).call({ site, name: callee.name, args, receiver });
  if (callee.kind === 'input') return callInput(site, callee, args);
  if (callee.kind === 'unresolved') return callUnknown(site, args, callee.why);
  if (callee.kind === 'primitive') return NOTHING;
  const bound = callee.slots.get('%target')?.filter((atom) => atom.kind !== 'instance' || !atom.slots.has('%target'));
  if (!bound) return callUnknown(site, args, 'calls a function that was not found');
  const early = [...callee.slots].flatMap(([key, atoms]) => (key.startsWith('%argument ') ? [atoms.slice()] : []));
  const spread = callee.slots.get('%arguments');
  const all = spread
    ? { list: early, rest: union(spread, argumentsFrom(args)) }
    : { list: [...early, ...args.list], rest: args.rest };
  return invoke(site, bound, all, callee.slots.get('%this')!.slice());
}

function isEmptyFunction(atom: Atom): boolean {
  const body = isClosure(atom) ? atom.code.node.body : undefined;
  return body?.type === 'BlockStatement' && body.body.length === 0;
}

/** A call of it would throw, so the program has ruled it out: the first `exports` of a module that replaces it, say. */
function isPlainObject(atom: Atom): boolean {
  return atom.kind === 'instance' && atom.brand === 'Object' && /^(Program|ObjectExpression)$/.test(atom.node.type);
}

export function invoke(site: Site, callee: Value, args: Arguments, receiver: Value = NULLISH): Value {
  if (callee.every((atom) => atom.kind === 'primitive') && !callee.some(isNullish)) {
    return callUnknown(site, args, 'calls a function that was not found');
  }
  if (site.frame.trace.purpose === 'check' && callee.filter(isClosure).length > MAX_CALLEES) {
    return callUnknown(site, args, 'could call any of very many functions');
  }
  if (callee.every(isNullish)) site.frame.trace.notes.emptyCalls.set(site.node, site);
  const optional = callee.length > 1 && callee.some(isEmptyFunction) ? 1 : 0;
  site.frame.trace.optionalCalls += optional;
  const callable = callee.some(isClosure) ? callee.filter((atom) => !isPlainObject(atom)) : callee;
  const result = unionOf(callable, (atom) => invokeAtom(site, atom, args, receiver));
  site.frame.trace.optionalCalls -= optional;
  return result;
}

/** For a receiver whose class is not known. */
function callLooseMethod(site: Site, self: Atom, key: string, args: Arguments, discarded: boolean): Value {
  const guess =
    'brand' in self && self.brand === 'Data' ? builtinsAt(site).guessMethod(key, args, discarded) : undefined;
  if (guess) return invoke(site, builtin(guess), args, [self]);
  noteCallee(site, UNKNOWN_CODE);
  noteOpened(site, [self]);
  if (self.kind !== 'input' || !discarded || CHECKS_ONLY.test(key)) {
    return callUnknown(site, args, 'calls a method whose code was not found');
  }
  // Its effect may be on an instance that this call made.
  const isGivenOwn = argumentsFrom(args).some((atom) => atom.kind === 'instance' && atom.lineage && owns(site, atom));
  report(site, 'effect', !isGivenOwn);
  noteWrite(site, self, ANY_KEY, false);
  return escape(site, argumentsFrom(args));
}

function isLoose(self: Atom, key: string): boolean {
  if (self.kind === 'instance') return self.brand === 'Data' && !self.slots.get(key)?.some(isClosure);
  if (self.kind !== 'input') return false;
  return self.brand === 'Data' || self.brand === 'Foreign' || (self.brand === 'Object' && declaresMethod(self, key));
}

/** An untyped argument that merely lies in the receiver, under some computed key, is not known to be called. */
function methodsOf(site: Site, self: Atom, key: string): Value {
  const named = self.kind === 'instance' && key !== ANY_KEY ? self.slots.get(key) : undefined;
  return unionOf(readProperty(site, [self], key), (atom) => (named?.includes(atom) ? [atom] : indistinct(atom)));
}

/** Calling a method of another built-in class on a primitive throws. */
function belongsToObjects(site: Site, key: string): boolean {
  return ['Array', 'Map', 'Set', 'Date', 'RegExp'].some((brand) => builtinsAt(site).method(brand, key));
}

export function callMethod(site: Site, receiver: Value, key: string, args: Arguments, discarded = false): Value {
  if (CHANGES_COLLECTION.test(key)) noteUnknownTarget(site, receiver, ANY_KEY);
  let found = receiver.length > 0 && receiver.every(isNullish);
  if (found) site.frame.trace.notes.emptyCalls.set(site.node, site);
  found ||= receiver.includes(UNTYPED) && belongsToObjects(site, key);
  const result = unionOf(receiver, (self) => {
    const loose = isLoose(self, key);
    const methods = loose || isNullish(self) ? NOTHING : methodsOf(site, self, key);
    // A member of a union that lacks the method has been ruled out by the program, or the call would throw.
    if (!loose && methods.every((atom) => atom.kind === 'primitive' && !isNullish(atom))) return NOTHING;
    found = true;
    return loose ? callLooseMethod(site, self, key, args, discarded) : invoke(site, methods, args, [self]);
  });
  const others = unionOf(receiver, (self) => throughStandIns(site, self, key, args));
  return union(found ? result : callUnknown(site, args, 'calls a method whose code was not found'), others);
}
