// One library in a process of its own, so that no other library's types reach the compiler.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { KEYS, makeTrace } from './workloads.mjs';

const require = createRequire(import.meta.url);
const [name, folder] = process.argv.slice(2);
const [kind, form] = name.split(' ');
const helper = form && require(join(folder, `${kind}.cjs`));
const FILL_LIMIT_MS = 400;
const TURN_MS = 6;

/** The leanest wrapper for a bare cache. It could not store `undefined`, tell -0 from 0 or drop a rejected promise. */
function around(cache, fn) {
  if (fn.length === 1) {
    return (key) => {
      let value = cache.get(key);
      if (value === undefined) cache.set(key, (value = fn(key)));
      return value;
    };
  }
  return (a, b, c) => {
    const key = `${a}|${b}|${c}`;
    let value = cache.get(key);
    if (value === undefined) cache.set(key, (value = fn(a, b, c)));
    return value;
  };
}

/** What Apply writes into the body of a declaration or a method. */
function inBody(cache, fn) {
  if (fn.length === 1) {
    return (key) => {
      const cached = cache.lookup(key);
      if (cached.hit) return cached.value;
      return cached.store(fn(key));
    };
  }
  return (a, b, c) => {
    const cached = cache.lookup(a, b, c);
    if (cached.hit) return cached.value;
    return cached.store(fn(a, b, c));
  };
}

const memoize = {
  wrapper: (fn, maxsize) => helper.memoize(fn, { maxsize, arity: fn.length }),
  body: (fn, maxsize) => inBody(new helper.MemoCache({ maxsize }), fn),
  mnemonist: (fn, max) => around(new (require('mnemonist').LRUMap)(max), fn),
  'lru-cache': (fn, max) => around(new (require('lru-cache').LRUCache)({ max }), fn),
  'lru.min': (fn, max) => around(require('lru.min').createLRU({ max }), fn),
  'micro-memoize': (fn, maxSize) => require('micro-memoize').memoize(fn, { maxSize }),
  memoizee: (fn, max, key) => require('memoizee')(fn, { max, primitive: key !== 'object' }),
}[form ?? name];

const memoizeByPaths = {
  body(fn, maxsize) {
    const cache = new helper.MemoCache({ maxsize });
    return (item) => {
      const cached = cache.lookup(item?.code, item?.options?.unit, item?.options?.digits);
      if (cached.hit) return cached.value;
      return cached.store(fn(item));
    };
  },
  Map(fn) {
    const cache = new Map();
    return (item) => {
      const key = `${item.code}|${item.options.unit}|${item.options.digits}`;
      let value = cache.get(key);
      if (value === undefined) cache.set(key, (value = fn(item)));
      return value;
    };
  },
}[form ?? name];

function drive({ memoized, columns: [a, b, c], ids }, from, count) {
  const mask = ids.length - 1;
  for (let call = from; call < from + count; call++) {
    const id = ids[call & mask];
    if (b) memoized(a[id], b[id], c[id]);
    else memoized(a[id]);
  }
}

/** Returns nothing when the library has no such key, or cannot even fill a cache of this size in time. */
function prepare(workload) {
  const { key, size, pattern } = workload;
  const make = key === 'three paths' ? memoizeByPaths : memoize;
  if (!make) return undefined;
  const run = { size, misses: 0, calls: 0, batch: 1024 };
  const keys = Array.from({ length: pattern === 'hits' ? size : size * 8 }, (_, id) => KEYS[key](id));
  run.columns = keys[0].map((_, index) => keys.map((args) => args[index]));
  /* eslint-disable-next-line @typescript-eslint/no-unused-vars -- the parameters set the function's length */
  run.memoized = make(keys[0].length === 1 ? (a) => ++run.misses : (a, b, c) => ++run.misses, size, key);
  run.ids = Int32Array.from({ length: size }, (_, id) => id);
  const deadline = cpuMs() + FILL_LIMIT_MS;
  for (let id = 0; id < size; id += 16) {
    drive(run, id, 16);
    if (id % 1024 === 0 && cpuMs() > deadline) return undefined;
  }
  run.ids = makeTrace(workload);
  return run;
}

function cpuMs() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function measure(run) {
  const { batch } = run;
  // The other contenders have had the processor's caches meanwhile.
  const warmUp = Math.min(batch, run.size * 4);
  drive(run, run.calls, warmUp);
  const start = cpuMs();
  drive(run, run.calls + warmUp, batch);
  const elapsed = cpuMs() - start;
  run.calls += warmUp + batch;
  run.batch = Math.ceil(Math.min(batch * 16, (batch * TURN_MS) / elapsed));
  return { ns: (elapsed * 1e6) / batch, calls: run.calls, misses: run.misses };
}

// A real program memoizes several functions, and they share the library's compiled code.
const neighbours = Object.keys(KEYS).flatMap((key) => prepare({ key, size: 16, pattern: 'skewed' }) ?? []);
for (let round = 0; round < 4; round++) neighbours.forEach(measure);

let current;
process.on('message', ({ workload }) => {
  if (workload) {
    current = prepare(workload);
    globalThis.gc();
  }
  process.send(current ? measure(current) : {});
});
