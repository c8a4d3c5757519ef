// Built-in functions and constructors that depend on their arguments alone, or on little more.
import { callUnknown, invoke } from '../evaluate/calls';
import { importModule } from '../evaluate/imports';
import { typeNameOf } from '../evaluate/inputs';
import { arrayOf, awaited, brandOf, collectionOf, executePromise, pairOf, plainData } from '../evaluate/iteration';
import { coerce, knownObjects, promiseOf, resolverOf } from '../evaluate/iteration';
import { readProperty, userMethods, writeProperty } from '../evaluate/properties';
import type { BuiltinCall } from '../model/builtins';
import { allocate, fill, noteComparison, noteTimeZone, report, reportUnresolved } from '../model/trace';
import { ANY_KEY, BOOLEAN, MAP_KEYS, NOTHING, NULLISH, NUMBER, STRING, argumentsFrom, builtin } from '../model/values';
import { AS_BUFFER, isClosure, isNullish, mayGive, reachable, textOf, union, unresolved } from '../model/values';
import type { Instance, Value } from '../model/values';
import { hasTextProperty, isOverwrittenDate } from '../syntax/idioms';
import { NODE_BUFFER, argument, callBack, iterated, making, inLocalTime, models, pure, serializing } from './models';
import { converting, type Model } from './models';
import { OBJECT_FUNCTIONS } from './objects';

const TYPED_ARRAYS = 'Int8 Uint8 Uint8Clamped Int16 Uint16 Int32 Uint32 Float16 Float32 Float64 BigInt64 BigUint64'
  .split(' ')
  .map((element) => `${element}Array`);
const ERRORS = 'Error TypeError RangeError SyntaxError ReferenceError EvalError URIError AggregateError DOMException';
const INTL_CLASSES = 'NumberFormat Collator PluralRules RelativeTimeFormat ListFormat DisplayNames Segmenter Locale';

const BUN_HASHES = 'wyhash crc32 adler32 cityHash32 cityHash64 xxHash32 xxHash64 xxHash3 murmur32v3 murmur64v2';

const within = (owner: string, names: string): string => names.replace(/\S+/g, `${owner}.$&`);
const isCallable = (value: Value): boolean => value.some((atom) => brandOf(atom) === 'Function');

function bytes(call: BuiltinCall): Value {
  const [made] = serializing(making('Bytes', NUMBER))(call) as Instance[];
  return [/^(Buffer|crypto|zlib|v8)\./.test(call.name) ? fill(made, NODE_BUFFER, NOTHING) : made];
}

function from(brand: string): Model {
  return (call) => {
    const items = iterated(call, 0);
    return collectionOf(
      call.site,
      brand,
      union(call.args.list.length > 1 ? NOTHING : items, callBack(call, 1, items, NUMBER)),
    );
  };
}

/** A view of an existing buffer is that buffer, as far as changes go. */
function view(call: BuiltinCall): Value {
  const [first] = 'arguments' in call.site.node ? call.site.node.arguments : [];
  const named = first?.type === 'MemberExpression' && 'name' in first.property && first.property.name === 'buffer';
  const buffers = argument(call, 0).filter((atom) =>
    atom.kind === 'input' ? typeNameOf(atom).includes('ArrayBuffer') : 'slots' in atom && atom.slots.has('%buffer'),
  );
  const given = argument(call, 0).filter(({ kind }) => kind !== 'primitive');
  if (named || call.name === 'DataView' || argument(call, 0).includes(AS_BUFFER)) return given;
  const isForeign = argument(call, 0).some(({ kind }) => kind === 'unresolved' || kind === 'builtin');
  const shared = isForeign ? unresolved('may be a view of memory that other code or another thread changes') : NOTHING;
  return union(buffers.length > 0 ? buffers : bytes(call), shared);
}

function makeMap(call: BuiltinCall): Value {
  const entries = iterated(call, 0);
  const [map] = collectionOf(call.site, 'Map', readProperty(call.site, entries, '1'));
  const keys = readProperty(call.site, entries, '0');
  noteComparison(call.site, keys, keys);
  return [fill(map as Instance, MAP_KEYS, keys)];
}

function makeError(call: BuiltinCall): Value {
  const [error] = pure(making('Error', STRING))(call) as Instance[];
  const options = argumentsFrom(call.args, 1).filter((atom) => atom.kind !== 'primitive');
  if (options.length > 0) fill(error, 'cause', readProperty(call.site, options, 'cause'));
  return [call.name === 'AggregateError' ? fill(error, 'errors', arrayOf(call.site, iterated(call, 0))) : error];
}

function makeRegExp(call: BuiltinCall): Value {
  const [source, ...others] = argument(call, 0).filter((atom) => atom.kind !== 'primitive');
  const inherited = source ? (source.kind === 'instance' && others.length === 0 ? source.flags : undefined) : '';
  const given = argument(call, 1).map((atom) => (isNullish(atom) ? inherited : textOf([atom])));
  // With a choice of flags, it is known only whether none of them keeps a position.
  const known = given.length === 1 || given.every((flags) => flags !== undefined && !/[gy]/.test(flags));
  return [Object.assign(allocate(call.site, 'RegExp'), { flags: known ? given[0] : undefined })];
}

function makeDate(call: BuiltinCall): Value {
  const { site, args, isNew } = call;
  if (!isNew || args.list.length === 0) {
    // A spread may be empty.
    const isSure = !isNew || !mayGive(args, 0);
    report(site, 'clock', isSure && !isOverwrittenDate(site.node, site.frame.closure?.code.node));
  }
  if (mayGive(args, 1) || argument(call, 0).some((atom) => brandOf(atom) !== 'Number')) noteTimeZone(call.site);
  return call.isNew ? pure(making('Date', NOTHING))(call) : STRING;
}

function resolvePath(call: BuiltinCall): Value {
  const absolute = call.args.list.some((part) => textOf(part)?.startsWith('/') || part[0] === MODULE_PATH[0]);
  const { length } = call.args.list;
  if (!absolute)
    report(call.site, 'environment', length <= 1 && !call.args.rest, { detail: 'through the working directory' });
  return absolute ? MODULE_PATH : STRING;
}

/** An absolute path, such as `__dirname`. */
export const MODULE_PATH: Value = [{ kind: 'primitive', brand: 'String', literal: '/…' }];

function convertJson(result: Model): Model {
  return (call) => {
    if (isCallable(argument(call, 1))) {
      const parts = [...reachable(argument(call, 0))];
      callBack(call, 1, STRING, union(plainData(call.site, true), parts, readProperty(call.site, parts, ANY_KEY)));
    }
    return result(call);
  };
}

function namesTimeZone(options: Value): boolean {
  const hasZone = (atom: Value[number]): boolean =>
    atom.kind === 'instance' && hasTextProperty(atom.node, 'timeZone') && atom.slots.get('timeZone')?.length === 1;
  return options.length > 0 && options.every(hasZone);
}

/** A class of `Intl`, which takes a locale and options. */
function formatter(brand: string): Model {
  return (call) => {
    coerce(call.site, readProperty(call.site, argumentsFrom(call.args, 1), ANY_KEY));
    if (brand === 'DateTimeFormat' && !namesTimeZone(argument(call, 1))) noteTimeZone(call.site);
    return pure(making(brand, NOTHING))(call);
  };
}

/** `Function('return this')()` is how older libraries find the global object. */
function makeFunction({ site, args }: BuiltinCall): Value {
  const isIdiom = args.list.length === 1 && /^return this;?$/.test(textOf(args.list[0]) ?? '');
  return isIdiom ? builtin('Function()') : callUnknown(site, args, 'makes a function from text');
}

function withResolvers({ site }: BuiltinCall): Value {
  const promise = promiseOf(site, plainData(site, true));
  const settle = [resolverOf(site, promise)];
  return [fill(fill(fill(allocate(site, 'Object'), 'promise', promise), 'resolve', settle), 'reject', settle)];
}

/** A buffer that is transferred is empty afterwards. */
function clone(call: BuiltinCall): Value {
  const { site } = call;
  const transferred = readProperty(site, readProperty(site, argument(call, 1), 'transfer'), ANY_KEY);
  if (transferred.length > 0) writeProperty(site, transferred, ANY_KEY, NOTHING);
  return serializing(plainData(site, false))(call);
}

/** An object can print itself with a method under the symbol `inspect.custom`, which is a computed key. */
function inspect(call: BuiltinCall): Value {
  const objects = [...reachable(argumentsFrom(call.args))].filter((atom) => atom.kind === 'instance');
  for (const object of objects) {
    const hooks = userMethods(object, ANY_KEY).filter((hook) => isClosure(hook) && 'computed' in hook.code.node);
    if (hooks.length > 0) invoke(call.site, hooks, { list: [], rest: plainData(call.site, true) }, [object]);
  }
  return serializing(STRING)(call);
}

const settledItems = (call: BuiltinCall): Value => awaited(call.site, iterated(call, 0));

export const FUNCTIONS = new Map([
  ...OBJECT_FUNCTIONS,
  ...models({
    'Number BigInt parseInt parseFloat Number.parseInt Number.parseFloat BigInt.asIntN BigInt.asUintN': pure(NUMBER),
    'Date.parse': inLocalTime(pure(NUMBER)),
    'Date.UTC Buffer.byteLength Buffer.compare net.isIP zlib.crc32': pure(NUMBER),
    'isNaN isFinite': converting([0], () => BOOLEAN),
    'Boolean Array.isArray ArrayBuffer.isView Buffer.isBuffer URL.canParse': () => BOOLEAN,
    'Number.isNaN Number.isFinite Number.isInteger Number.isSafeInteger net.isIPv4 net.isIPv6': () => BOOLEAN,
    'String String.fromCharCode String.fromCodePoint String.raw RegExp.escape Symbol.for Symbol.keyFor': pure(STRING),
    'encodeURI encodeURIComponent decodeURI decodeURIComponent escape unescape atob btoa': pure(STRING),
    [ERRORS]: makeError,
    'Error.captureStackTrace': () => NULLISH,
    Array: (call) =>
      arrayOf(call.site, !mayGive(call.args, 1) ? knownObjects(argument(call, 0)) : argumentsFrom(call.args)),
    'Array.of': (call) => arrayOf(call.site, argumentsFrom(call.args)),
    'Array.from': from('Array'),
    'Iterator.from': from('Iterator'),
    'Set WeakSet': (call) => {
      noteComparison(call.site, iterated(call, 0), iterated(call, 0));
      return from('Set')(call);
    },
    'Map WeakMap': makeMap,
    [TYPED_ARRAYS.map((name) => `${name}.from`).join(' ')]: from('Bytes'),
    [`${TYPED_ARRAYS.join(' ')} DataView Buffer.from`]: view,
    [`${TYPED_ARRAYS.map((name) => `${name}.of`).join(' ')} Buffer.alloc Buffer.concat`]: bytes,
    'Buffer.allocUnsafe Buffer.allocUnsafeSlow': (call) => {
      reportUnresolved(call.site, 'holds whatever its memory held before, unless every byte is then written');
      return bytes(call);
    },
    ArrayBuffer: (call) => [fill(bytes(call)[0] as Instance, '%buffer', NOTHING)],
    Function: makeFunction,
    'Function()': () => builtin('globalThis'),
    RegExp: converting([0, 1], makeRegExp),
    Date: makeDate,
    'JSON.parse': convertJson(pure(({ site }) => plainData(site, false))),
    'JSON.stringify': convertJson(serializing(STRING)),
    structuredClone: clone,
    'v8.deserialize': serializing(({ site }) => plainData(site, false)),
    Promise: (call) => executePromise(call.site, argument(call, 0)),
    'Promise.resolve': (call) => promiseOf(call.site, awaited(call.site, argument(call, 0))),
    'Promise.withResolvers': withResolvers,
    'Promise.reject': (call) => {
      call.site.frame.trace.grow(call.site.frame.trace.thrown, argument(call, 0));
      return promiseOf(call.site, NOTHING);
    },
    'Promise.all': (call) => promiseOf(call.site, arrayOf(call.site, settledItems(call))),
    'Promise.race Promise.any': (call) => promiseOf(call.site, settledItems(call)),
    'Promise.allSettled': (call) =>
      promiseOf(call.site, arrayOf(call.site, collectionOf(call.site, 'Object', union(STRING, settledItems(call))))),
    [within('Intl', INTL_CLASSES)]: formatter('Intl'),
    'Intl.DateTimeFormat': formatter('DateTimeFormat'),
    'Intl.getCanonicalLocales Intl.supportedValuesOf': pure(making('Array', STRING)),
    'TextEncoder TextDecoder': making('Codec', NOTHING),
    'URL URL.parse URLSearchParams': serializing(({ site }) => collectionOf(site, 'URL', pairOf(site, STRING, STRING))),
    require: (call) => importModule(call.site, textOf(argument(call, 0))),
    'require.resolve': ({ site }) => {
      report(site, 'io', false, { isLookup: true, readsFiles: true });
      return MODULE_PATH;
    },
    import: (call) => promiseOf(call.site, importModule(call.site, textOf(argument(call, 0)), ANY_KEY)),
    [within('Atomics', 'add sub and or xor exchange compareExchange store')]: (call) => {
      writeProperty(call.site, argument(call, 0), ANY_KEY, NUMBER);
      return NUMBER;
    },
    'module.createRequire': () => builtin('require'),

    'CSS.escape Bun.escapeHTML Bun.color Bun.stripANSI Bun.fileURLToPath': pure(STRING),
    [`${within('Bun', 'stringWidth hash semver.order semver.satisfies')} ${within('Bun.hash', BUN_HASHES)}`]:
      serializing(NUMBER),
    'Bun.inspect Deno.inspect': inspect,
    'Bun.deepEquals Bun.deepMatch': serializing(STRING),
    [within('Bun', 'gzipSync gunzipSync deflateSync inflateSync')]: bytes,
    'Bun.CryptoHasher': pure(making('Hash', NOTHING)),
    'Response Request Headers Response.json': serializing(making('Response', NOTHING)),

    'path.join path.dirname url.fileURLToPath': (call) =>
      pure(argument(call, 0)[0] === MODULE_PATH[0] ? MODULE_PATH : STRING)(call),
    [within('path', 'normalize basename extname format isAbsolute matchesGlob')]: pure(STRING),
    'path.resolve path.relative': resolvePath,
    'path.parse url.parse querystring.parse querystring.decode': pure(making('Object', STRING)),
    [within('querystring', 'stringify encode escape unescape')]: serializing(STRING),
    [within('url', 'format resolve domainToASCII domainToUnicode')]: serializing(STRING),
    'util.format util.formatWithOptions util.inspect': inspect,
    'util.stripVTControlCharacters util.isDeepStrictEqual': serializing(STRING),
    'util.promisify': (call) =>
      argument(call, 0).flatMap((atom) =>
        atom.kind === 'builtin' ? builtin(`${atom.name}.promises`) : builtin('util.promisify()'),
      ),
    'crypto.createHash crypto.createHmac': pure(making('Hash', NOTHING)),
    'crypto.hash crypto.timingSafeEqual': pure(STRING),
    [`${within('crypto', 'pbkdf2Sync scryptSync hkdfSync')} v8.serialize`]: bytes,
    'crypto.subtle.digest': (call) => promiseOf(call.site, bytes(call)),
    [within('zlib', 'gzip gunzip deflate inflate deflateRaw inflateRaw unzip brotliCompress brotliDecompress').replace(
      /\S+/g,
      '$&Sync',
    )]: bytes,
  }),
]);

/** Families whose members all behave alike. */
export const PURE_FAMILIES: [RegExp, Model][] = [
  [/^Math\.[a-z]\w*$/, pure(NUMBER)],
  [/^util\.types\.\w+$/, () => BOOLEAN],
  [/^assert(\.(strict|ok|fail|\w*([eE]qual|[mM]atch)))*$/, serializing(NULLISH)],
  [/^Intl\.\w+\.supportedLocalesOf$/, pure(making('Array', STRING))],
];
