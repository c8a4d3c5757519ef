import type * as t from '@babel/types';
import { isClass, isField } from '../../source/nodes';
import { builtinsAt } from '../model/builtins';
import { Scope } from '../model/scope';
import { allocate, fill, noteCallee, owns, reportUnresolved, type Site } from '../model/trace';
import { NOTHING, NULLISH, isClosure, union, unionOf } from '../model/values';
import type { Arguments, Atom, Closure, Instance, Value } from '../model/values';
import { callUnknown, frameFor, invoke, makeClosure, obstacleTo, runFunction } from './calls';
import { hoistVars } from './declarations';
import { evaluate, keyOf } from './expressions';
import { typedInput } from './inputs';
import { defineProperty } from './properties';
import { oncePerPass } from './repeats';
import { runBlock } from './statements';

export function constructorOf(closure: Closure): Closure | undefined {
  return isClass(closure.code.node) ? closure.slots.get('%constructor')?.find(isClosure) : closure;
}

function prototypesOf(constructor: Instance): Instance[] {
  return (constructor.slots.get('prototype') ?? []).filter((atom) => atom.kind === 'instance');
}

export function inherit(instance: Instance, parents: Value): void {
  for (const parent of parents) {
    if (parent.kind === 'instance' && !instance.prototypes.includes(parent)) instance.prototypes.push(parent);
  }
}

export function defineMethod(node: t.Method | t.ClassPrivateMethod, home: Instance, scope: Scope): void {
  const prefix = node.kind === 'get' || node.kind === 'set' ? `${node.kind} ` : '';
  defineProperty(home, prefix + keyOf(node, scope), [makeClosure(node, scope)]);
}

function memberScope(node: t.Node, parent: Scope, self: Instance, home: Value, frame = parent.frame): Scope {
  const scope = Scope.of(node, frame, parent);
  scope.define('this', node, [self], true);
  scope.define('%home', node, home, true);
  return scope;
}

export function defineClass(node: t.Class, outer: Scope): Value {
  const scope = outer.child(node);
  const closure = makeClosure(node, scope);
  const [prototype] = prototypesOf(closure);
  if (node.id) scope.define(node.id.name, node, [closure], true);
  const bases = node.superClass ? evaluate(node.superClass, scope) : NOTHING;
  fill(closure, '%base', bases);
  inherit(closure, bases);
  for (const base of bases.filter(isClosure)) {
    inherit(prototype, prototypesOf(base));
    if (owns(scope.at(node), base) && !base.subclasses?.includes(closure)) (base.subclasses ??= []).push(closure);
  }
  for (const member of node.body.body) {
    if (member.type !== 'ClassMethod' && member.type !== 'ClassPrivateMethod') continue;
    if (member.kind !== 'constructor') defineMethod(member, member.static ? closure : prototype, scope);
    else fill(closure, '%constructor', [Object.assign(makeClosure(member, scope), { home: prototype })]);
  }
  const statics = memberScope(node.body, scope, closure, [closure]);
  for (const member of node.body.body) {
    if (member.type === 'StaticBlock') {
      hoistVars(member, statics.child(member));
      runBlock(member.body, statics.child(member));
    } else if (isField(member) && member.static) {
      defineProperty(closure, keyOf(member, scope), member.value ? evaluate(member.value, statics) : NULLISH);
    }
  }
  return [closure];
}

function initializeFields(site: Site, closure: Closure, self: Instance): void {
  const { node, scope: classScope } = closure.code;
  if (!isClass(node)) return;
  const frame = frameFor(site, closure);
  // A field that makes another instance of its class is already being evaluated.
  if (frame.running) return;
  frame.running = true;
  const scope = memberScope(node.body, classScope, self, prototypesOf(closure), frame);
  for (const field of node.body.body) {
    if (!isField(field) || field.static) continue;
    const key = keyOf(field, scope);
    const value = field.value ? evaluate(field.value, scope) : NOTHING;
    defineProperty(self, key, value);
    // A field that starts empty may be given anything of its type later.
    if (self === frame.trace.specimen && field.typeAnnotation && value.every((atom) => atom.kind === 'primitive')) {
      fill(self, key, typedInput(scope.at(field), field.typeAnnotation, 'this'));
    }
  }
  frame.running = false;
}

/** A mixin that is applied in a loop is among its own bases, so `seen` holds those that have had their turn. */
function initializeBase(site: Site, closure: Instance, self: Instance, args: Arguments, seen = new Set<Atom>()): void {
  for (const base of closure.slots.get('%base') ?? []) {
    if (seen.has(base)) continue;
    seen.add(base);
    // Each `super()` goes to every base, which takes exponential time in a long line of mixins.
    const obstacle = isClosure(base) && site.frame.trace.stepsLeft < 0 ? obstacleTo(site, base) : undefined;
    if (obstacle) callUnknown(site, args, obstacle);
    else if (isClosure(base)) initialize(site, base, self, args, seen);
    else if (base.kind !== 'builtin') callUnknown(site, args, 'extends a class whose code was not found');
    else {
      const [made] = builtinsAt(site).call({ site, name: base.name, args, receiver: NULLISH, isNew: true });
      if (made?.kind !== 'instance') continue;
      self.brand = made.brand;
      for (const [key, atoms] of made.slots) fill(self, key, atoms);
    }
  }
}

/** Runs a class's fields and constructor on an instance, and returns any other object that the constructor gives. */
export function initialize(site: Site, closure: Closure, self: Instance, args: Arguments, seen?: Set<Atom>): Value {
  if (!self.lineage!.includes(closure)) self.lineage!.push(closure);
  const constructor = constructorOf(closure);
  if (!constructor) initializeBase(site, closure, self, args, seen);
  initializeFields(site, closure, self);
  if ((closure.code.node as t.Class).decorators?.length) reportUnresolved(site, 'uses a class that has a decorator');
  const returned = constructor ? runFunction(site, constructor, args, [self]) : NOTHING;
  return returned.filter((atom) => atom.kind !== 'primitive');
}

export function allocateInstance(site: Site, closure: Closure): Instance {
  const self = allocate(site, 'Object', `new ${closure.code.node.start}`);
  self.lineage ??= [];
  inherit(self, prototypesOf(closure));
  return self;
}

export function construct(site: Site, callee: Value, args: Arguments): Value {
  if (callee.length === 0) return invoke(site, callee, args);
  return unionOf(callee, (atom) => {
    noteCallee(site, atom);
    if (atom.kind === 'builtin')
      return builtinsAt(site).call({ site, name: atom.name, args, receiver: NULLISH, isNew: true });
    if (!isClosure(atom)) return invoke(site, [atom], args);
    const obstacle = obstacleTo(site, atom);
    if (obstacle) return callUnknown(site, args, obstacle);
    return oncePerPass(site, atom, args, NOTHING, () => {
      const self = allocateInstance(site, atom);
      return union([self], initialize(site, atom, self, args));
    });
  });
}

function homeOf(scope: Scope): Instance | undefined {
  return scope.lookup('%home')?.ever.find((atom) => atom.kind === 'instance');
}

/** `super(...)`. */
export function constructBase(site: Site, scope: Scope, args: Arguments): Value {
  const closure = homeOf(scope)?.owner;
  for (const self of scope.lookup('this')?.ever ?? []) {
    if (closure && self.kind === 'instance' && self.lineage && owns(site, self))
      initializeBase(site, closure, self, args);
  }
  return NULLISH;
}

export function superValue(scope: Scope): Value {
  return homeOf(scope)?.prototypes ?? NOTHING;
}
