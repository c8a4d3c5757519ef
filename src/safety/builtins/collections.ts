// The methods of arrays, maps, sets, iterators and promises.
import { callUnknown, invoke } from '../evaluate/calls';
import { advance, arrayOf, awaited, brandOf, coerce, collectionOf, iterate, mapKeys } from '../evaluate/iteration';
import { coerceObjects, pairOf, promiseOf } from '../evaluate/iteration';
import { readProperty, writeItems } from '../evaluate/properties';
import type { BuiltinCall } from '../model/builtins';
import { allocate, fill, noteComparison, owns, reportUnresolved, type Site } from '../model/trace';
import {
  ANY_KEY,
  BOOLEAN,
  MAP_KEYS,
  NOTHING,
  NULLISH,
  NUMBER,
  RETURNED,
  STRING,
  argumentsFrom,
  union,
} from '../model/values';
import { isNullish, mayGive, unionOf } from '../model/values';
import type { Instance, Value } from '../model/values';
import { argument, callBack, contents, converting, iterated, models, reading, type Model } from './models';

function flatten(site: Site, value: Value): Value {
  return unionOf(value, (atom) => {
    const brand = brandOf(atom);
    if (brand !== 'Array' && brand !== 'Data') return [atom];
    const items = readProperty(site, [atom], ANY_KEY);
    return brand === 'Data' ? union([atom], items) : items;
  });
}

/** The depth is a number, of which nothing is known. */
function flattenToAnyDepth(site: Site, value: Value): Value {
  const found = new Set(value);
  for (const atom of found) for (const inner of flatten(site, [atom])) found.add(inner);
  return [...found];
}

/** A new collection of the receiver's kind. */
function alike({ site, receiver }: BuiltinCall, items: Value): Value {
  const brands = new Set(receiver.map(brandOf));
  if (receiver.some((atom) => atom.kind === 'instance' && atom.brand === 'Array' && atom.lineage)) {
    reportUnresolved(site, 'makes an instance of a subclass of Array');
  }
  return collectionOf(site, ['Iterator', 'Bytes'].find((brand) => brands.has(brand)) ?? 'Array', items);
}

/** `slice` and `concat` are also methods of strings, so on an untyped receiver they may give one. */
function sliced(call: BuiltinCall, items: Value): Value {
  const maybeString = call.receiver.some((atom) =>
    atom.kind === 'input' ? atom.brand === 'Data' : 'doubtful' in atom,
  );
  const { site } = call;
  return maybeString ? [Object.assign(collectionOf(site, 'Data', items)[0], { doubtful: true })] : alike(call, items);
}

function withItems(call: BuiltinCall): Value {
  return alike(call, union(contents(call), argumentsFrom(call.args, 1)));
}

function visit(call: BuiltinCall): Value {
  return callBack(call, 0, contents(call), NUMBER, call.receiver);
}

function store(call: BuiltinCall, value: Value, result: Value): Value {
  writeItems(call.site, call.receiver, value);
  return result;
}

function reduce(call: BuiltinCall): Value {
  const accumulator = allocate(call.site, 'Array', 'accumulator');
  const sofar = (): Value => accumulator.slots.get(ANY_KEY)!.slice();
  if (mayGive(call.args, 1)) fill(accumulator, ANY_KEY, argument(call, 1));
  if (call.args.list.length < 2) fill(accumulator, ANY_KEY, contents(call));
  fill(accumulator, ANY_KEY, callBack(call, 0, sofar(), contents(call), NUMBER, call.receiver));
  return sofar();
}

function compared(call: BuiltinCall): Value {
  if (argument(call, 0).every(isNullish)) coerceObjects(call.site, contents(call));
  callBack(call, 0, contents(call), contents(call));
  return contents(call);
}

const iterator =
  (items: Model): Model =>
  (call) =>
    collectionOf(call.site, 'Iterator', items(call));

/** Looks for its first argument among the receiver's items or keys. */
function searching(model: Model): Model {
  return (call) => {
    const { site, receiver } = call;
    const among = unionOf(receiver, (atom) =>
      brandOf(atom) === 'Map' ? mapKeys(site, [atom]) : readProperty(site, [atom], ANY_KEY),
    );
    noteComparison(site, argument(call, 0), among);
    return model(call);
  };
}

const VISITING = {
  map: (call) => alike(call, visit(call)),
  flatMap: (call) => alike(call, flatten(call.site, visit(call))),
  filter: (call) => (visit(call), alike(call, contents(call))),
  'find findLast': (call) => (visit(call), contents(call)),
  'findIndex findLastIndex': (call) => (visit(call), NUMBER),
  'some every': (call) => (visit(call), BOOLEAN),
  forEach: (call) => (visit(call), NULLISH),
  'reduce reduceRight': reduce,
} satisfies Record<string, Model>;

export const ARRAY_METHODS = models({
  ...VISITING,
  'includes indexOf lastIndexOf': converting(
    [1],
    searching(() => NUMBER),
  ),
  'join toString toLocaleString': converting([0, 1, 2], (call) => (coerce(call.site, contents(call)), STRING)),
  at: converting([0], contents),
  slice: converting([0, 1], (call) => sliced(call, contents(call))),
  concat: (call) => sliced(call, union(contents(call), flatten(call.site, argumentsFrom(call.args)))),
  flat: converting([0], (call) =>
    alike(call, (mayGive(call.args, 0) ? flattenToAnyDepth : flatten)(call.site, contents(call))),
  ),
  'toReversed with': converting([0], withItems),
  toSpliced: converting([0, 1], withItems),
  toSorted: (call) => alike(call, compared(call)),
  keys: iterator(reading(NUMBER)),
  'values @@iterator': iterator(contents),
  entries: iterator((call) => pairOf(call.site, NUMBER, contents(call))),
  'push unshift': (call) => store(call, union(argumentsFrom(call.args), contents(call)), NUMBER),
  'pop shift': (call) => store(call, contents(call), contents(call)),
  splice: (call) => store(call, union(contents(call), argumentsFrom(call.args, 2)), alike(call, contents(call))),
  'reverse copyWithin': (call) => store(call, contents(call), call.receiver),
  sort: (call) => store(call, compared(call), call.receiver),
  fill: (call) => store(call, argument(call, 0), call.receiver),
});

function setEntry(call: BuiltinCall): Value {
  const own = call.receiver.filter((map): map is Instance => map.kind === 'instance' && owns(call.site, map));
  for (const map of own) fill(map, MAP_KEYS, argument(call, 0));
  return store(call, argument(call, 1), call.receiver);
}

const KEYED = {
  has: searching((call) => (contents(call), BOOLEAN)),
  'delete clear': (call) => store(call, NOTHING, BOOLEAN),
  values: iterator(contents),
} satisfies Record<string, Model>;

export const MAP_METHODS = models({
  ...KEYED,
  get: searching(contents),
  set: (call) => (noteComparison(call.site, argument(call, 0), argument(call, 0)), setEntry(call)),
  keys: iterator(({ site, receiver }) => mapKeys(site, receiver)),
  'entries @@iterator': iterator(({ site, receiver }) => iterate(site, receiver)),
  forEach: (call) => (callBack(call, 0, contents(call), mapKeys(call.site, call.receiver), call.receiver), NULLISH),
});

export const SET_METHODS = models({
  ...KEYED,
  add: (call) => {
    const isSet = call.receiver.some((atom) => brandOf(atom) !== 'Promise');
    if (isSet) noteComparison(call.site, argument(call, 0), argument(call, 0));
    return store(call, argument(call, 0), call.receiver);
  },
  'keys @@iterator': iterator(contents),
  entries: iterator((call) => pairOf(call.site, contents(call), contents(call))),
  forEach: VISITING.forEach,
  'union intersection difference symmetricDifference': (call) =>
    collectionOf(call.site, 'Set', union(contents(call), iterated(call, 0))),
  'isSubsetOf isSupersetOf isDisjointFrom': (call) => (contents(call), iterated(call, 0), BOOLEAN),
});

function advancing(model: Model): Model {
  return (call) => {
    for (const atom of call.receiver) advance(call.site, atom);
    return model(call);
  };
}

export const ITERATOR_METHODS = new Map(
  [
    ...models({
      ...VISITING,
      'next return throw': (call) => {
        const value = union(contents(call), readProperty(call.site, call.receiver, RETURNED));
        const isSentObject = argumentsFrom(call.args).some(({ kind }) => kind !== 'primitive');
        if (isSentObject)
          callUnknown(call.site, call.args, 'sends an object into a generator, where it is not followed');
        return [fill(fill(allocate(call.site, 'Object'), 'value', value), 'done', BOOLEAN)];
      },
      'take drop @@iterator': iterator(contents),
      toArray: (call) => arrayOf(call.site, contents(call)),
    }),
  ].map(([name, model]) => [name, advancing(model)]),
);

function settled(call: BuiltinCall, ...outcomes: Value[]): Value {
  return promiseOf(call.site, awaited(call.site, union(...outcomes)));
}

const reason = ({ site }: BuiltinCall): Value => union(collectionOf(site, 'Error', STRING), site.frame.trace.thrown);

export const PROMISE_METHODS = models({
  then: (call) => settled(call, callBack(call, 0, awaited(call.site, call.receiver)), callBack(call, 1, reason(call))),
  catch: (call) => settled(call, call.receiver, callBack(call, 0, reason(call))),
  finally: (call) => (callBack(call, 0), settled(call, call.receiver)),
});

export const FUNCTION_METHODS = models({
  call: ({ site, receiver, args }) =>
    invoke(site, receiver, { ...args, list: args.list.slice(1) }, args.list[0] ?? args.rest),
  apply: (call) => invoke(call.site, call.receiver, { list: [], rest: iterated(call, 1) }, argument(call, 0)),
  bind: (call) => {
    const bound = fill(allocate(call.site, 'Function', 'bound'), '%target', call.receiver);
    call.site.frame.trace.bound.add(bound);
    call.args.list.slice(1).forEach((value, index) => fill(bound, `%argument ${index}`, value));
    if (call.args.rest) fill(bound, '%arguments', call.args.rest);
    return [fill(bound, '%this', argument(call, 0))];
  },
});
