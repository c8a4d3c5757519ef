// The building blocks of what built-in functions do.
import { invoke } from '../evaluate/calls';
import { coerce, coerceObjects, collectionOf, iterate, readDeeply } from '../evaluate/iteration';
import { readProperty } from '../evaluate/properties';
import type { BuiltinCall } from '../model/builtins';
import { noteTimeZone } from '../model/trace';
import { ANY_KEY, NOTHING, argumentAt, argumentsFrom, argumentsOf, isNullish, textOf } from '../model/values';
import type { Value } from '../model/values';

/** The slot that marks bytes as a Buffer. */
export const NODE_BUFFER = '%Buffer';

// The argument after the callback of these is its `this`.
const TAKES_THIS = /\.(forEach|map|flatMap|filter|find\w*|some|every|from)$/;

export type Model = (call: BuiltinCall) => Value;
export type Models = Map<string, Model>;

/** Each key lists names that share a model. */
export function models(table: Record<string, Model>, prefix = ''): Models {
  return new Map(Object.entries(table).flatMap(([names, model]) => names.split(' ').map((n) => [prefix + n, model])));
}

export function argument({ args }: BuiltinCall, index: number): Value {
  return argumentAt(args, index);
}

/** What the receiver holds. */
export function contents({ site, receiver }: BuiltinCall): Value {
  return readProperty(site, receiver, ANY_KEY);
}

export function iterated(call: BuiltinCall, index: number): Value {
  return iterate(call.site, argument(call, index));
}

/** Calls the function that is given at this position, if one is. */
export function callBack(call: BuiltinCall, index: number, ...args: Value[]): Value {
  const callback = argument(call, index).filter((atom) => !isNullish(atom));
  const receiver = TAKES_THIS.test(call.name) ? argument(call, index + 1) : undefined;
  return callback.length > 0 ? invoke(call.site, callback, argumentsOf(...args), receiver) : NOTHING;
}

/** Converts its arguments to primitives, and changes nothing. */
export function pure(result: Value | Model): Model {
  return (call) => {
    coerce(call.site, argumentsFrom(call.args));
    return typeof result === 'function' ? result(call) : result;
  };
}

/** Takes the arguments at these positions as indexes, keys or texts. */
export function converting(positions: number[], model: Model): Model {
  return (call) => {
    for (const position of positions) coerceObjects(call.site, argument(call, position));
    return model(call);
  };
}

/** The property that an argument names. */
export function keyAt(call: BuiltinCall, position: number): string {
  coerceObjects(call.site, argument(call, position));
  return textOf(argument(call, position)) ?? ANY_KEY;
}

/** Reads all that its receiver holds, and changes nothing. */
export function reading(result: Value | Model): Model {
  return (call) => (contents(call), pure(result)(call));
}

/** Reads its arguments to any depth, and changes nothing. */
export function serializing(result: Value | Model): Model {
  return (call) => (readDeeply(call.site, argumentsFrom(call.args)), pure(result)(call));
}

export function inLocalTime(model: Model): Model {
  return (call) => {
    noteTimeZone(call.site);
    return model(call);
  };
}

export function making(brand: string, items: Value): Model {
  return ({ site }) => collectionOf(site, brand, items);
}
