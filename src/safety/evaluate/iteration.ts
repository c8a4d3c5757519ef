// Collections, and the protocols by which the language reads them: iteration, `await` and conversion to a primitive.
import { allocate, fill, noteOpened, noteRead, noteTimeZone, outlivesCall, report, type Site } from '../model/trace';
import { ANY_KEY, MAP_KEYS, NOTHING, STRING_OR_NUMBER, argumentsOf, builtin, union, unionOf } from '../model/values';
import type { Atom, Instance, Value } from '../model/values';
import { callMethod, invoke } from './calls';
import { inputPart } from './inputs';
import { readProperty, userMethods } from './properties';
import { throughStandIns } from './stand-ins';

export function collectionOf(site: Site, brand: string, items: Value, tag = ''): Value {
  return [fill(allocate(site, brand, tag), ANY_KEY, items)];
}

export function arrayOf(site: Site, items: Value, tag = ''): Value {
  return collectionOf(site, 'Array', items, tag);
}

export function promiseOf(site: Site, value: Value): Value {
  return collectionOf(site, 'Promise', value);
}

export function pairOf(site: Site, first: Value, second: Value): Value {
  return [fill(fill(allocate(site, 'Array', 'pair'), '0', first), '1', second)];
}

/** New data of any shape, such as `JSON.parse` gives. */
export function plainData(site: Site, doubtful: boolean): Value {
  const inner = Object.assign(allocate(site, 'Data', 'inner'), { doubtful: true });
  fill(inner, ANY_KEY, [inner]);
  return doubtful ? [inner] : collectionOf(site, 'Data', [inner]);
}

export function brandOf(atom: Atom): string | undefined {
  return 'brand' in atom ? atom.brand : undefined;
}

export function mapKeys(site: Site, maps: Value): Value {
  return unionOf(maps, (map) => {
    if (map.kind !== 'input' && map.kind !== 'instance') return NOTHING;
    noteRead(site, map, ANY_KEY);
    return map.kind === 'input' ? inputPart(map, MAP_KEYS) : (map.slots.get(MAP_KEYS) ?? NOTHING);
  });
}

/** Notes that an iterator moves on, which matters unless this call made it. */
export function advance(site: Site, iterator: Atom, certain = true): void {
  if (iterator.kind !== 'instance' || outlivesCall(site, iterator)) report(site, 'iterator', certain);
}

function runIfDefined(site: Site, atom: Atom, slot: string): void {
  const methods = atom.kind === 'instance' ? userMethods(atom, slot) : NOTHING;
  if (methods.length > 0) invoke(site, methods, argumentsOf(), [atom]);
}

function iterateAtom(site: Site, atom: Atom): Value {
  const brand = brandOf(atom);
  if (atom.kind === 'instance') {
    const custom = union(userMethods(atom, '@@iterator'), userMethods(atom, '@@asyncIterator'));
    if (custom.length > 0) {
      const iterators = invoke(site, custom, argumentsOf(), [atom]);
      const steps = callMethod(site, iterators, 'next', argumentsOf());
      for (const iterator of iterators) runIfDefined(site, iterator, 'return');
      return readProperty(site, awaited(site, steps), 'value');
    }
  }
  if (brand === 'Iterator' || brand === 'Iterable') advance(site, atom, brand === 'Iterator');
  const items = readProperty(site, [atom], ANY_KEY);
  return brand === 'Map' ? pairOf(site, mapKeys(site, [atom]), items) : items;
}

export function iterate(site: Site, value: Value): Value {
  return unionOf(value, (atom) => iterateAtom(site, atom));
}

/** `resolve` stores its argument in the promise, as `add` does in a set. */
export function resolverOf(site: Site, promise: Value): Instance {
  return fill(fill(allocate(site, 'Function', 'resolve'), '%target', builtin('Set.prototype.add')), '%this', promise);
}

/** The promise that `executor(resolve, reject)` settles. */
export function executePromise(site: Site, executor: Value, receiver?: Value): Value {
  const promise = collectionOf(site, 'Promise', NOTHING, 'executed');
  const reject = fill(
    fill(allocate(site, 'Function', 'reject'), '%target', builtin('Promise.reject')),
    '%this',
    promise,
  );
  invoke(site, executor, argumentsOf([resolverOf(site, promise)], [reject]), receiver);
  return promise;
}

export function awaited(site: Site, value: Value): Value {
  const found = new Set(value);
  const settled: Atom[] = [];
  for (const atom of found) {
    runIfDefined(site, atom, 'get then');
    const then = atom.kind === 'instance' ? userMethods(atom, 'then') : NOTHING;
    const promise = then.length > 0 ? executePromise(site, then, [atom]) : brandOf(atom) === 'Promise' && [atom];
    if (!promise) settled.push(atom);
    else for (const inner of readProperty(site, promise, ANY_KEY)) found.add(inner);
  }
  return settled;
}

function convert(site: Site, value: Value, hooks: string[], opens: (brand?: string) => boolean): void {
  const seen = new Set<Atom>();
  let level = value;
  while (level.length > 0) {
    level = unionOf(level, (atom) => {
      if (atom.kind === 'primitive' || seen.has(atom)) return NOTHING;
      seen.add(atom);
      if (atom.kind === 'builtin') {
        readProperty(site, [atom], hooks[0]);
        return NOTHING;
      }
      if (brandOf(atom) === 'Date') noteTimeZone(site);
      if (atom.kind === 'instance') for (const hook of hooks) throughStandIns(site, atom, hook, argumentsOf());
      const methods = atom.kind === 'instance' ? unionOf(hooks, (hook) => userMethods(atom, hook)) : NOTHING;
      if (methods.length > 0) return invoke(site, methods, argumentsOf(STRING_OR_NUMBER), [atom]);
      if (!opens(brandOf(atom))) return NOTHING;
      const keys = brandOf(atom) === 'Map' ? mapKeys(site, [atom]) : NOTHING;
      return union(keys, readProperty(site, [atom], ANY_KEY, hooks.includes('valueOf')));
    });
  }
}

/** What arithmetic and string conversion read and call. */
export function coerce(site: Site, value: Value): void {
  if (value.every((atom) => atom.kind === 'primitive')) return;
  convert(site, value, ['@@toPrimitive', 'valueOf', 'toString'], (brand) =>
    /^(Array|Bytes|Date|Data|URL)/.test(brand ?? ''),
  );
}

/** As `coerce`, where a value is nearly always a primitive, such as a key: only what is known to be an object counts. */
export function coerceObjects(site: Site, value: Value): void {
  noteOpened(site, value);
  coerce(site, knownObjects(value));
}

export function knownObjects(value: Value): Value {
  return value.filter((atom) => atom.kind === 'instance' && atom.brand !== 'Data');
}

/** What serializing reads and calls. */
export function readDeeply(site: Site, value: Value): void {
  convert(site, value, ['toJSON'], (brand) => brand !== 'Function');
}
