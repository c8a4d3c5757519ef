// The methods of built-in classes, by brand.
import { typeNameOf } from '../evaluate/inputs';
import {
  arrayOf,
  brandOf,
  coerce,
  coerceObjects,
  collectionOf,
  pairOf,
  plainData,
  promiseOf,
} from '../evaluate/iteration';
import { readProperty, userMethods, writeProperty } from '../evaluate/properties';
import type { BuiltinCall } from '../model/builtins';
import { fill, outlivesCall, report, reportUnresolved } from '../model/trace';
import { ANY_KEY, BOOLEAN, FALSE, NOTHING, NULLISH, NUMBER, STRING, STRING_OR_NUMBER, builtin } from '../model/values';
import { AS_BUFFER, argumentsFrom, isClosure, isNullish, union } from '../model/values';
import type { Arguments, Atom, Input, Instance, Value } from '../model/values';
import { isTestBeforeReplace, runsToExhaustion } from '../syntax/idioms';
import { ARRAY_METHODS, FUNCTION_METHODS, ITERATOR_METHODS, MAP_METHODS, PROMISE_METHODS } from './collections';
import { SET_METHODS } from './collections';
import {
  NODE_BUFFER,
  argument,
  callBack,
  converting,
  inLocalTime,
  keyAt,
  making,
  models,
  pure,
  reading,
} from './models';
import type { Model, Models } from './models';

const MATCHING_HOOKS = ['exec', '@@match', '@@matchAll', '@@replace', '@@search', '@@split'];

function matchesByItself(pattern: Atom): boolean {
  return pattern.kind === 'instance' && MATCHING_HOOKS.some((hook) => userMethods(pattern, hook).length > 0);
}

function noteMatch({ site, args }: BuiltinCall, patterns: Value): void {
  const { purpose, notes } = site.frame.trace;
  coerceObjects(site, argumentsFrom(args));
  if (patterns.some(matchesByItself)) reportUnresolved(site, 'uses a pattern that has its own way to match');
  if (purpose === 'check' && patterns.some(({ kind }) => kind !== 'primitive')) notes.match ??= site;
}

/** For a method that matches its first argument, and leaves that pattern's position alone. */
function matching(model: Model): Model {
  return (call) => (noteMatch(call, argument(call, 0)), model(call));
}

/** Reports a regular expression that outlives the call and has one of the flags that make it keep `lastIndex`. */
function usePattern(call: BuiltinCall, patterns: Value, stateful: RegExp): void {
  const { site } = call;
  if (site.frame.trace.purpose !== 'check') return;
  noteMatch(call, patterns);
  for (const pattern of patterns) {
    if (pattern.kind === 'instance' && pattern.brand === 'RegExp' && outlivesCall(site, pattern)) {
      const { flags } = pattern;
      if (flags !== undefined && !stateful.test(flags)) continue;
      const reset = site.frame.trace.writes.some(({ target, key }) => target === pattern && key === 'lastIndex');
      const fn = site.frame.closure?.code.node;
      const endsAtStart =
        runsToExhaustion(site.node, fn) || (flags?.includes('g') && isTestBeforeReplace(site.node, fn));
      report(site, 'regexp', flags !== undefined && !reset && !endsAtStart);
    } else if (pattern.kind === 'input' && stateful.test('g')) report(site, 'regexp', false);
  }
}

const ANY_POSITION = /[gy]/;
// With `g`, the methods of strings start from 0 and leave `lastIndex` there.
const STICKY_ONLY = /^[^g]*y[^g]*$/;

function matchOf({ site }: BuiltinCall): Value {
  const [match] = arrayOf(site, STRING, 'match') as Instance[];
  return [fill(fill(match, 'index', NUMBER), 'groups', collectionOf(site, 'Object', STRING, 'groups'))];
}

function mayNameGroups(pattern: Atom): boolean {
  if (pattern.kind !== 'instance') return pattern.kind !== 'primitive';
  return pattern.node.type !== 'RegExpLiteral' || /\(\?<[^=!]/.test(pattern.node.pattern);
}

function replace(call: BuiltinCall): Value {
  usePattern(call, argument(call, 0), STICKY_ONLY);
  const replacers = argument(call, 1).filter((atom) => atom.kind === 'builtin' || brandOf(atom) === 'Function');
  const args = { list: [replacers] };
  // After the groups come the offset, the string and the named groups.
  const groups = argument(call, 0).some(mayNameGroups) ? collectionOf(call.site, 'Object', STRING, 'groups') : NOTHING;
  const more = [...STRING_OR_NUMBER, ...groups];
  callBack({ ...call, args }, 0, STRING, ...Array<Value>(9).fill(more));
  return STRING;
}

function mutating(result?: Value): Model {
  return ({ site, receiver, args }) => {
    coerce(site, argumentsFrom(args));
    writeProperty(site, receiver, ANY_KEY, NOTHING);
    return result ?? receiver;
  };
}

function accessors(verb: string, parts: string, middles = ['']): string {
  return middles.flatMap((middle) => parts.split(' ').map((part) => verb + middle + part)).join(' ');
}

const DATE_PARTS = 'FullYear Year Month Date Day Hours Minutes Seconds Milliseconds';
const NUMBER_FORMATS = 'Int8 Uint8 Int16 Uint16 Int32 Uint32 Float32 Float64 BigInt64 BigUint64';
const BUFFER_FORMATS = ['Int', 'UInt', 'Uint', 'BigInt', 'BigUInt', 'BigUint', 'Float', 'Double'];
const BUFFER_WIDTHS = '8 LE BE 16LE 16BE 32LE 32BE 64LE 64BE';

/** Without a date, a formatter takes the present. */
function formatDate(call: BuiltinCall): Value {
  const date = argument(call, 0);
  if (date.length > 0 && date.every(isNullish)) report(call.site, 'clock');
  else if (date.length === 0 || date.some((atom) => isNullish(atom) || brandOf(atom) === 'Data')) {
    report(call.site, 'clock', false, { condition: 'unfollowed', assumption: 'given-a-date' });
  }
  return call.name.endsWith('Parts') ? partsOf(call) : pure(STRING)(call);
}

/** With `stream`, a decoder keeps the bytes of an unfinished character for its next call. */
function decode(call: BuiltinCall): Value {
  const streams = readProperty(call.site, argument(call, 1), 'stream').some((atom) => atom !== FALSE[0]);
  return reading(streams ? mutating(STRING) : STRING)(call);
}

/** A typed array's `slice` is a copy, but a Buffer's is a view. */
function sliceBytes(call: BuiltinCall): Value {
  const buffers = call.receiver.filter((atom) =>
    atom.kind === 'instance' ? atom.slots.has(NODE_BUFFER) : atom.kind === 'input' && typeNameOf(atom) === 'Buffer',
  );
  const others = call.receiver.filter((atom) => !buffers.includes(atom));
  return union(buffers, others.length > 0 ? ARRAY_METHODS.get('slice')!({ ...call, receiver: others }) : NOTHING);
}

function body(content: Model): Model {
  return (call) => mutating(promiseOf(call.site, content(call)))(call);
}

const partsOf: Model = pure(({ site }) => arrayOf(site, collectionOf(site, 'Object', STRING)));

const INTL = {
  'format formatRange select selectRange of': pure(STRING),
  'formatToParts formatRangeToParts segment': partsOf,
  compare: pure(NUMBER),
  'maximize minimize': making('Intl', NOTHING),
  resolvedOptions: making('Object', STRING),
};

const METHODS: Record<string, Models> = {
  String: models({
    'charAt at slice substring substr concat repeat padStart padEnd normalize toWellFormed toString': pure(STRING),
    'trim trimStart trimEnd trimLeft trimRight toLowerCase toUpperCase toLocaleLowerCase toLocaleUpperCase':
      pure(STRING),
    'charCodeAt codePointAt indexOf lastIndexOf localeCompare': pure(NUMBER),
    search: matching(pure(NUMBER)),
    'includes startsWith endsWith isWellFormed': pure(BOOLEAN),
    split: matching(making('Array', STRING)),
    'replace replaceAll': replace,
    match: (call) => (usePattern(call, argument(call, 0), STICKY_ONLY), matchOf(call)),
    matchAll: matching((call) => collectionOf(call.site, 'Iterator', matchOf(call))),
    '@@iterator': making('Iterator', STRING),
  }),
  Number: models({ 'toFixed toPrecision toExponential': pure(STRING) }),
  Array: ARRAY_METHODS,
  Map: MAP_METHODS,
  Set: SET_METHODS,
  Iterator: ITERATOR_METHODS,
  Promise: PROMISE_METHODS,
  Function: FUNCTION_METHODS,
  Date: models({
    [`${accessors('getUTC', DATE_PARTS)} getTime valueOf`]: reading(NUMBER),
    [accessors('get', `${DATE_PARTS} TimezoneOffset`)]: inLocalTime(reading(NUMBER)),
    [`${accessors('setUTC', DATE_PARTS)} setTime`]: mutating(NUMBER),
    [accessors('set', DATE_PARTS)]: inLocalTime(mutating(NUMBER)),
    'toISOString toJSON toUTCString': reading(STRING),
    'toString toLocaleString toDateString toTimeString toLocaleDateString toLocaleTimeString': inLocalTime(
      reading(STRING),
    ),
  }),
  RegExp: models({
    test: (call) => (usePattern(call, call.receiver, ANY_POSITION), BOOLEAN),
    exec: (call) => (usePattern(call, call.receiver, ANY_POSITION), matchOf(call)),
  }),
  // Typed arrays, buffers and views.
  Bytes: new Map([
    ...ARRAY_METHODS,
    ...models({
      [`${accessors('get', NUMBER_FORMATS)} ${accessors('read', BUFFER_WIDTHS, BUFFER_FORMATS)}`]: reading(NUMBER),
      [`${accessors('set', NUMBER_FORMATS)} ${accessors('write', BUFFER_WIDTHS, BUFFER_FORMATS)}`]: mutating(NUMBER),
      'set write swap16 swap32 swap64': mutating(),
      'equals compare': reading(NUMBER),
      slice: converting([0, 1], sliceBytes),
      subarray: converting([0, 1], ({ receiver }) => receiver),
      with: converting([1], ARRAY_METHODS.get('with')!),
      copy: (call) => reading(mutating(NUMBER)({ ...call, receiver: argument(call, 0) }))(call),
    }),
  ]),
  Intl: models(INTL),
  DateTimeFormat: models({ ...INTL, 'format formatToParts': formatDate }),
  Codec: models({
    encode: pure(making('Bytes', NUMBER)),
    encodeInto: (call) => mutating(making('Object', NUMBER)(call))({ ...call, receiver: argument(call, 1) }),
    decode,
  }),
  Hash: models({
    update: mutating(),
    digest: (call) => mutating(call.args.list.length > 0 ? STRING : making('Bytes', NUMBER)(call))(call),
  }),
  // A response and its headers are taken as one object. Reading its body uses that up.
  Response: models({
    text: body(() => STRING),
    'json formData blob': body(({ site }) => plainData(site, false)),
    'arrayBuffer bytes': body(making('Bytes', NUMBER)),
    'get has': reading(STRING),
    clone: making('Response', NOTHING),
  }),
  // A URL and its search parameters are taken as one object.
  URL: models({
    'get has toJSON': reading(STRING),
    getAll: reading(making('Array', STRING)),
    'keys values': reading(making('Iterator', STRING)),
    entries: reading(({ site }) => collectionOf(site, 'Iterator', pairOf(site, STRING, STRING))),
    forEach: (call) => reading(NULLISH)((callBack(call, 0, STRING, STRING), call)),
    'set append delete sort': mutating(NULLISH),
  }),
  Object: models({
    'hasOwnProperty propertyIsEnumerable': (call) => {
      readProperty(call.site, call.receiver, keyAt(call, 0));
      return BOOLEAN;
    },
    isPrototypeOf: () => BOOLEAN,
    'toString toLocaleString': (call) =>
      call.receiver.some((atom) => brandOf(atom) !== 'Object') ? reading(STRING)(call) : STRING,
    valueOf: ({ receiver }: BuiltinCall) => receiver,
  }),
};

/** The model of `Brand.prototype.name`. */
export function methodModel(path: string): Model | undefined {
  const [brand, prototype, name, extra] = path.split('.');
  if (prototype !== 'prototype' || extra !== undefined) return undefined;
  return (Object.hasOwn(METHODS, brand) ? METHODS[brand].get(name) : undefined) ?? METHODS.Object.get(name);
}

export function methodOf(brand: string, key: string): Value | undefined {
  const owner = METHODS[brand]?.has(key) ? brand : METHODS.Object.has(key) ? 'Object' : undefined;
  return (owner && builtin(`${owner}.prototype.${key}`)) || undefined;
}

/** The properties that a built-in class gives its instances. */
export function nativeProperty(atom: Instance | Input, key: string): Value | undefined {
  const { brand } = atom;
  if (brand === 'Object') return undefined;
  if (/^(length|byteLength|byteOffset|lastIndex)$/.test(key) || (key === 'size' && brand !== 'Data')) return NUMBER;
  if (key === 'constructor' && brand !== 'Data') return builtin(brand === 'Bytes' ? 'Uint8Array' : brand);
  if (brand === 'Bytes' && key === 'buffer') return [atom, AS_BUFFER];
  if (/^(URL\.searchParams|Response\.(headers|body))$/.test(`${brand}.${key}`)) return [atom];
  if (key === ANY_KEY || /^\d/.test(key)) return undefined;
  return /^(URL|RegExp|Error|Intl|Response)$/.test(brand) || (brand === 'Function' && key === 'name')
    ? STRING
    : undefined;
}

// Too many other classes have methods of these names for the name to prove anything.
const AMBIGUOUS = /^(get|has|add|delete|clear|set|keys|values|entries|search|exec|with|take|drop|return|throw|catch)$/;
const MUTATES = /^(push|pop|(un)?shift|splice|sort|reverse|fill|copyWithin|add|delete|clear|set\w*|next)$/;
const CALLS_BACK = /^(forEach|map|some|every|call|apply|then|finally)$/;
const TAKES_FUNCTION = /^(find|filter|map|some|every|reduce|forEach)$/;
const GUESSED = [
  'Object',
  'Array',
  'String',
  'Number',
  'Date',
  'Function',
  'Promise',
  'RegExp',
  'Iterator',
  'Set',
  'Map',
];

/** The built-in method that a call on an untyped value is taken to mean. */
export function guessMethod(key: string, { list }: Arguments, discarded: boolean): string | undefined {
  if (key === 'search' && list[0]?.some((atom) => brandOf(atom) === 'RegExp')) return 'String.prototype.search';
  if (AMBIGUOUS.test(key) && !(discarded && /^(add|delete|clear|set)$/.test(key))) return undefined;
  // Nobody drops the result of a pure method, so `router.replace(url);` is not a string's.
  if (discarded && !MUTATES.test(key) && !CALLS_BACK.test(key)) return undefined;
  // `users.find({ id })` is a query, not a search of an array.
  const isFunction = list[0]?.some((atom) => isClosure(atom) || atom.kind === 'builtin' || atom.kind === 'input');
  if (TAKES_FUNCTION.test(key) && !isFunction) return undefined;
  const brand = GUESSED.find((candidate) => METHODS[candidate].has(key));
  return brand && `${brand}.prototype.${key}`;
}
