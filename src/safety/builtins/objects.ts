// The functions of `Object` and `Reflect`.
import { invoke } from '../evaluate/calls';
import { construct, inherit } from '../evaluate/classes';
import { arrayOf, collectionOf, pairOf, plainData } from '../evaluate/iteration';
import { copyProperties, readProperty, writeProperty } from '../evaluate/properties';
import type { BuiltinCall } from '../model/builtins';
import { allocate, fill, noteComparison, noteWrite, owns } from '../model/trace';
import { ANY_KEY, BOOLEAN, NOTHING, NUMBER, STRING, argumentsFrom, builtin, union } from '../model/values';
import { unionOf } from '../model/values';
import type { Instance, Value } from '../model/values';
import { argument, callBack, iterated, keyAt, models } from './models';

const everything = (call: BuiltinCall): Value => readProperty(call.site, argument(call, 0), ANY_KEY);

function ownTargets(call: BuiltinCall): Instance[] {
  return argument(call, 0).filter((atom): atom is Instance => atom.kind === 'instance' && owns(call.site, atom));
}

function assign(call: BuiltinCall): Value {
  const sources = argumentsFrom(call.args, 1);
  const copy = copyProperties(call.site, allocate(call.site, 'Object', 'assigned'), sources);
  // A source of which nothing is known may have any property.
  for (const key of sources.length > 0 ? copy.slots.keys() : [ANY_KEY]) {
    writeProperty(call.site, argument(call, 0), key.startsWith('%') ? ANY_KEY : key, NOTHING);
  }
  for (const target of ownTargets(call)) copyProperties(call.site, target, [copy]);
  return argument(call, 0);
}

function freeze(call: BuiltinCall): Value {
  const own = ownTargets(call);
  for (const target of own) target.frozen ||= call.name.endsWith('freeze');
  for (const atom of argument(call, 0)) {
    if (atom.kind === 'input') noteWrite(call.site, atom, '%frozen', own.length === 0);
  }
  return argument(call, 0);
}

function describe(call: BuiltinCall, key: string, descriptor: Value): void {
  const { site } = call;
  writeProperty(site, argument(call, 0), key, readProperty(site, descriptor, 'value'));
  for (const kind of ['get', 'set']) {
    const accessor = readProperty(site, descriptor, kind).filter((atom) => atom.kind !== 'primitive');
    if (accessor.length > 0) for (const target of ownTargets(call)) fill(target, `${kind} ${key}`, accessor);
  }
}

function describeAll(call: BuiltinCall): Value {
  const descriptors = copyProperties(call.site, allocate(call.site, 'Object', 'descriptors'), argument(call, 1));
  for (const [key, atoms] of descriptors.slots) describe(call, key.startsWith('%') ? ANY_KEY : key, atoms);
  return argument(call, 0);
}

function setPrototype(call: BuiltinCall): Value {
  writeProperty(call.site, argument(call, 0), '__proto__', argument(call, 1));
  return argument(call, 0);
}

export const OBJECT_FUNCTIONS = models({
  Object: (call) => union(argument(call, 0), call.args.list.length > 0 ? NOTHING : [allocate(call.site, 'Object')]),
  'Object.keys Object.getOwnPropertyNames Object.getOwnPropertySymbols Reflect.ownKeys': (call) => (
    everything(call),
    arrayOf(call.site, STRING)
  ),
  'Object.values': (call) => arrayOf(call.site, everything(call)),
  'Object.entries': (call) => arrayOf(call.site, pairOf(call.site, STRING, everything(call))),
  'Object.fromEntries': (call) => collectionOf(call.site, 'Object', readProperty(call.site, iterated(call, 0), '1')),
  'Object.groupBy Map.groupBy': (call) => {
    callBack(call, 1, iterated(call, 0), NUMBER);
    const [groups] = collectionOf(call.site, call.name.split('.')[0], arrayOf(call.site, iterated(call, 0)));
    return [fill(groups as Instance, '%keys', plainData(call.site, true))];
  },
  'Object.assign': assign,
  'Object.freeze Object.seal Object.preventExtensions': freeze,
  'Object.create': (call) => {
    const object = allocate(call.site, 'Object');
    inherit(object, argument(call, 0));
    fill(
      object,
      '%inputs',
      argument(call, 0).filter((atom) => atom.kind === 'input'),
    );
    return describeAll({ ...call, args: { list: [[object], argument(call, 1)] } });
  },
  'Object.defineProperty Reflect.defineProperty': (call) => (
    describe(call, keyAt(call, 1), argument(call, 2)),
    argument(call, 0)
  ),
  'Object.defineProperties': describeAll,
  'Object.setPrototypeOf Reflect.setPrototypeOf': setPrototype,
  'util.inherits': (call) => {
    const list = [0, 1].map((index) => readProperty(call.site, argument(call, index), 'prototype'));
    return setPrototype({ ...call, args: { list } });
  },
  'Object.getPrototypeOf Reflect.getPrototypeOf': (call) =>
    unionOf(argument(call, 0), (atom) =>
      atom.kind === 'input'
        ? [atom]
        : 'prototypes' in atom && atom.prototypes.length
          ? atom.prototypes
          : builtin('Object.prototype'),
    ),
  'Object.getOwnPropertyDescriptor Reflect.getOwnPropertyDescriptor': (call) => [
    fill(allocate(call.site, 'Object'), 'value', readProperty(call.site, argument(call, 0), keyAt(call, 1))),
  ],
  'Object.hasOwn Reflect.has': (call) => (readProperty(call.site, argument(call, 0), keyAt(call, 1)), BOOLEAN),
  'Object.is': (call) => (noteComparison(call.site, argument(call, 0), argument(call, 1)), BOOLEAN),
  'Object.isFrozen Object.isSealed Object.isExtensible': (call) => {
    everything(call);
    noteComparison(call.site, argument(call, 0), argument(call, 0));
    return BOOLEAN;
  },
  'Reflect.get': (call) => readProperty(call.site, argument(call, 0), keyAt(call, 1)),
  'Reflect.set Reflect.deleteProperty': (call) => (
    writeProperty(call.site, argument(call, 0), keyAt(call, 1), argument(call, 2)),
    BOOLEAN
  ),
  'Reflect.apply': (call) =>
    invoke(call.site, argument(call, 0), { list: [], rest: iterated(call, 2) }, argument(call, 1)),
  'Reflect.construct': (call) => construct(call.site, argument(call, 0), { list: [], rest: iterated(call, 1) }),
});
