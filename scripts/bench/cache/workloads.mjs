export const SIZES = [16, 1024, 65536];
export const PATTERNS = ['hits', 'skewed'];
export const TRACE_LENGTH = 1 << 19;

// Parsing gives flat strings, as a program reads them from a file or a request.
const flat = (text) => JSON.parse(JSON.stringify(text));
const scatter = (id) => Math.imul(id + 1, 0x5bd1e995) >>> 2;
const UNITS = ['mm', 'cm', 'm', 'km', 'in', 'ft', 'mi'];

/** Each makes the arguments of key number `id`. */
export const KEYS = {
  integer: (id) => [scatter(id)],
  'short string': (id) => [flat(`k${scatter(id).toString(36)}`)],
  'long string': (id) => [flat(`${'/some/long/path'.repeat(13)}/${scatter(id)}`)],
  object: (id) => [{ id }],
  'three arguments': (id) => [id >> 6, UNITS[id % UNITS.length], id & 63],
  'three paths': (id) => [{ code: flat(`c${id >> 6}`), options: { unit: UNITS[id % UNITS.length], digits: id & 63 } }],
};

export const WORKLOADS = Object.keys(KEYS)
  .flatMap(
    (key) => SIZES.flatMap((size) => PATTERNS.map((pattern) => ({ key, size, pattern }))),
    // Paths are set against a Map, which never evicts.
  )
  .filter(({ key, pattern }) => key !== 'three paths' || pattern === 'hits');

/** Key numbers: uniform over a full cache, or close to Zipf's law over eight times its size. */
export function makeTrace({ size, pattern }) {
  let state = 12345;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const next = pattern === 'hits' ? () => random() * size : () => (size * 8 + 1) ** random() - 1;
  return Int32Array.from({ length: TRACE_LENGTH }, next);
}

/** The misses of a true LRU cache that is filled with keys 0 to size - 1 and then sees `calls` of the trace. */
export function expectedMisses({ size }, trace, calls) {
  const cached = new Set(Array.from({ length: size }, (_, id) => id));
  const oldest = cached.values();
  let misses = size;
  for (let call = 0; call < calls; call++) {
    const id = trace[call % TRACE_LENGTH];
    if (!cached.delete(id)) misses++;
    cached.add(id);
    if (cached.size > size) cached.delete(oldest.next().value);
  }
  return misses;
}
