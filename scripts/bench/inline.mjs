// What Apply writes inline, against the lines that a person would write for that function alone; and the helpers'
// `memoize` without `arity`, against the same with it. `npm run bench -- inline`
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { require as requireTypeScript } from 'tsx/cjs/api';
import { median } from '../median.mjs';

const { planApply } = requireTypeScript('../../src/apply/index.ts', import.meta.url);
const { helperText } = requireTypeScript('../../src/apply/helper-text.ts', import.meta.url);

const SIZE = 256;
const CALLS = 100_000;
const [WARM_ROUNDS, ROUNDS] = [5, 25];

const EVICT = `if (cache.size > ${SIZE}) cache.delete(cache.keys().next().value);`;
const fifo = (key, call) =>
  `let result = cache.get(${key}); if (result === undefined) { result = ${call}; cache.set(${key}, result); ${EVICT} }`;
const refresh = (key) => `else { cache.delete(${key}); cache.set(${key}, result); }`;
const TEXT_GUARD = "if (typeof a !== 'string' || a.length > 2000) return compute(a);";

/** The body runs `compute`, and `byHand` is the body of the function with a cache of the same settings. */
const CASES = {
  'no key': { byHand: 'return (only ??= compute());' },
  'string, FIFO': {
    keys: ['string'],
    policy: 'fifo',
    byHand: `${TEXT_GUARD} ${fifo('a', 'compute(a)')} return result;`,
  },
  'string, LRU': {
    keys: ['string'],
    byHand: `${TEXT_GUARD} ${fifo('a', 'compute(a)')} ${refresh('a')} return result;`,
  },
  'number, FIFO': {
    keys: ['number'],
    policy: 'fifo',
    byHand: `if (typeof a !== 'number') return compute(a); ${fifo('a', 'compute(a)')} return result;`,
  },
  'string and number, FIFO': {
    keys: ['string', 'number'],
    policy: 'fifo',
    byHand: `if (typeof a !== 'string' || typeof b !== 'number' || a.length > 2000) return compute(a, b);
      const key = \`\${a}:\${b}\`; ${fifo('key', 'compute(a, b)')} return result;`,
  },
  owner: {
    keys: ['object'],
    per: 'a',
    byHand: `if (typeof a !== 'object' || a === null) return compute(a);
      let result = owned.get(a); if (result === undefined) owned.set(a, (result = compute(a))); return result;`,
  },
};
const VALUES = { string: (id) => `key number ${id}`, number: (id) => id, object: (id) => ({ id }) };

function written(parameters, { keys = [], policy = 'lru', per }) {
  const root = join(import.meta.dirname, 'absent');
  const file = join(root, 'f.js');
  const text = `function f(${parameters}) {\n  runs++;\n  return runs;\n}\n`;
  const kinds = Object.fromEntries(keys.map((kind, index) => ['ab'[index], [kind]]));
  const seen = { keys: kinds, results: ['number'], longestKey: 16, longestResult: 0, isOneClosure: true };
  const limits = keys.length > 0 && { primitivesOnly: true, maxLength: 2000 };
  const request = { file, name: 'f', maxsize: SIZE, key: 'identity', policy, per, seen, ...limits };
  const readFile = (path) => (path === file ? `let runs = 0;\n${text}` : undefined);
  return planApply([request], { root, readFile, isDraft: true })[0].after;
}

/** Each gets a loop of its own, so that no call site sees two functions. Gives a round's processor time. */
function timed(code, keys, distinct, helper) {
  const ids = Array.from({ length: 1 << 14 }, (_, index) => (Math.imul(index + 1, 0x9e3779b1) >>> 8) % distinct);
  const columns = keys.map((kind) => Array.from({ length: distinct }, (_, id) => VALUES[kind](id)));
  const call = `f(${keys.map((_, index) => `columns[${index}][id]`).join(', ')})`;
  const loop = `let sum = 0; for (let call = 0; call < ${CALLS}; call++) { const id = ids[call & 0x3fff]; sum += ${call}; } return sum;`;
  const run = compileFunction(`'use strict'; ${code}\nreturn () => { ${loop} };`, ['ids', 'columns', 'helper'])(
    ids,
    columns,
    helper,
  );
  return () => {
    const start = process.cpuUsage();
    run();
    const { user, system } = process.cpuUsage(start);
    return ((user + system) * 1000) / CALLS;
  };
}

function race(ours, theirs) {
  const rounds = Array.from({ length: WARM_ROUNDS + ROUNDS }, () => [ours(), theirs()]).slice(WARM_ROUNDS);
  const [first, second] = [0, 1].map((index) => median(rounds.map((round) => round[index])).toFixed(0));
  return {
    'ns a call': Number(first),
    against: Number(second),
    ratio: Number(median(rounds.map(([a, b]) => a / b)).toFixed(2)),
  };
}

const inline = {};
for (const [name, { keys = [], byHand, ...settings }] of Object.entries(CASES)) {
  const parameters = keys.map((_, index) => 'ab'[index]).join(', ');
  const own = `let runs = 0, only; const cache = new Map(), owned = new WeakMap();
    function f(${parameters}) { ${byHand} } function compute() { runs++; return runs; }`;
  const patterns = keys.length === 0 || settings.per ? { hits: SIZE } : { hits: SIZE, evicting: 4 * SIZE };
  for (const [pattern, distinct] of Object.entries(patterns)) {
    const [ours, theirs] = [written(parameters, { keys, ...settings }), own].map((code) => timed(code, keys, distinct));
    inline[`${name}, ${pattern}`] = race(ours, theirs);
  }
}
console.log('Inline code against the same cache by hand:');
console.table(inline);

const helpers = {};
for (const kind of ['small', 'fast']) {
  for (const keys of [['number'], ['string'], ['string', 'number']]) {
    const [without, given] = ['', `, arity: ${keys.length}`].map((option) => {
      const module = { exports: {} };
      compileFunction(`${helperText('commonjs', [], kind)}// ${keys}${option}`, ['module'])(module);
      const fn = `(${keys.map((_, index) => 'ab'[index])}) => 1`;
      return timed(`const f = helper.memoize(${fn}, { maxsize: ${SIZE}${option} });`, keys, SIZE, module.exports);
    });
    helpers[`${kind}, ${keys.join(' and ')}`] = race(without, given);
  }
}
console.log('Hits of `memoize` without `arity` against those with it:');
console.table(helpers);
