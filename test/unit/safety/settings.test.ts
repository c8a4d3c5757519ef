import assert from 'node:assert/strict';
import { join } from 'node:path';
import type { SourceFacts } from '../../../src/protocol/safety';
import { createSafetyChecker } from '../../../src/safety';
import { useProjects } from '../../support/projects';
import { itJudges } from '../../support/safety';

const SPLIT = `export const f = (text: string) => text.split('.');`;
const RULE = `export const f = (code, options) => new Intl.PluralRules(code, { type: options.ordinal ? 'ordinal' : 'cardinal' });`;
const key = 'structural';

describe('safety: results', () => {
  itJudges({
    'a new array, shared': ['unsafe: mutable-result if result-unchanged', SPLIT],
    'a new array, copied': ['safe', SPLIT, { result: 'copy' }],
    'a new array, frozen': ['unknown: frozen-result if result-unchanged', SPLIT, { result: 'freeze' }],
    'a frozen object, which a caller may tell from another': [
      'safe if result-unchanged',
      'const f = (n: number) => Object.freeze({ n }); console.log(new Set([f(1), f(1)]).size);',
    ],
    'a frozen object that its callers only read': [
      'safe',
      'const f = (n: number) => Object.freeze({ n }); console.log(f(1).n);',
    ],
    'a new array that its callers only read': [
      'safe',
      `const f = (text) => text.split('.'); console.log(f('a.b').length);`,
    ],
    'a new array that a caller changes': [
      'unsafe: mutable-result',
      `const f = (text) => text.split('.'); f('a.b').pop();`,
    ],
    'what unfollowed code gives, where a caller changes it': [
      'unsafe: mutable-result and argument-unchanged, unfollowed',
      `import qs from 'qs'; function f(text) { return qs.parse(text); } f('page=1').user = 'a';`,
    ],
    'an instance, copied': [
      'unsafe: uncopyable-result',
      'class P { x = 1; } export const f = () => new P();',
      { result: 'copy' },
    ],
    'shared state, copied': [
      'unsafe: copies-state',
      'const all = { a: [1] }; export const f = () => all.a;',
      { result: 'copy' },
    ],
    'an argument, frozen': [
      'unsafe: freezes-state and argument-unchanged',
      'export const f = (list: number[][]) => list[0];',
      { result: 'freeze' },
    ],
    'a promise that is settled from outside': [
      'unsafe: stateful-result',
      `export function f() { let done; const p = new Promise((ok) => { done = ok; }); p.resolve = done; return p; }`,
    ],
    'a promise that is passed through': [
      'unsafe: promise-passed and argument-unchanged',
      'export const f = (jobs: Promise<number>[]) => jobs[0];',
    ],
  });
});

describe('safety: memory that two objects share', () => {
  const GRID = 'const f = (n: number) => new Float32Array(n);';
  const SHARED = 'unsafe: mutable-result if result-unchanged';
  const CHANGED = 'unsafe: changed-state if state-unchanged';
  const TABLE = 'const table = new Uint8Array(4); export const f = () => table[0];';
  itJudges({
    "a caller hands on the result's buffer": [
      SHARED,
      `${GRID} const { buffer } = f(1); port.postMessage(buffer, [buffer]);`,
    ],
    'a caller makes a view of it': [SHARED, `${GRID} new Uint8Array(f(1).buffer)[0] = 1;`],
    "a caller changes a Buffer's slice": [
      'unsafe: mutable-result',
      `const f = (s: string) => Buffer.from(s); f('a').slice(0)[0] = 1;`,
    ],
    'callers only read items': ['safe', `${GRID} console.log(f(1)[0], f(1).buffer.byteLength);`],
    'state is changed through a view': [
      CHANGED,
      `${TABLE} export function up() { const { buffer } = table; new Int32Array(buffer)[0]++; }`,
    ],
    'state is copied': ['safe', `${TABLE} export function up() { new Int32Array(table)[0]++; }`],
    'state is transferred': [
      CHANGED,
      `${TABLE} export const send = () => structuredClone(0, { transfer: [table.buffer] });`,
    ],
    'memory that is not cleared': [
      'unknown: unresolved if unfollowed',
      'export const f = (n: number) => Buffer.allocUnsafe(n)[0];',
    ],
    'a parameter and `arguments`, outside strict mode': [
      CHANGED,
      'const state = { n: 1 }; function f() { return state.n; } exports.up = function (o) { o = state; arguments[0].n++; };',
      { file: 'a.cjs' },
    ],
    'an object that prints itself': [
      'unsafe: clock',
      `import { inspect } from 'util'; const o = { [inspect.custom]() { return Date.now(); } }; export const f = () => inspect(o);`,
    ],
    'a function that a spread hands to `Array.from`': [
      'unsafe: randomness and unfollowed',
      'export const f = () => Array.from(...[[1], () => Math.random()]).join();',
    ],
  });
});

describe('safety: `arguments`', () => {
  const WRITES_DEFAULTS = 'unsafe: writes-state, changed-state and state-unchanged';
  const merging = (call: string, first = ''): string => `const DEFAULTS = { width: 1 };
    function merge() {
      ${first}
      var options = arguments.length > 0 && arguments[0] !== undefined ? arguments[0] : {};
      var defaults = arguments.length > 1 ? arguments[1] : undefined;
      options.width = defaults.width;
      return options;
    }
    export const f = (n: number) => ${call}.width * n;`;
  itJudges({
    'keeps its positions apart': ['safe', merging('merge({}, DEFAULTS)')],
    'shows a write to the first': [WRITES_DEFAULTS, merging('merge(DEFAULTS, { width: n })')],
    'may hold anything after a spread': [WRITES_DEFAULTS, merging('merge(...[DEFAULTS, { width: n }])')],
    'is mixed by a shift': [WRITES_DEFAULTS, merging('merge({}, DEFAULTS, { width: n })', '[].shift.call(arguments);')],
  });
});

describe('safety: keys', () => {
  itJudges({
    'paths that cover what is read': ['safe if argument-unchanged', RULE, { keyBy: ['code', 'options.ordinal'] }],
    'paths that leave a parameter out': [
      'unsafe: incomplete-key and argument-unchanged',
      RULE,
      { keyBy: ['options.ordinal'] },
    ],
    'paths that leave a property out': [
      'unsafe: incomplete-key and argument-unchanged',
      RULE,
      { keyBy: ['code', 'options.count'] },
    ],
    'a path to a list whose items are read': [
      'unsafe: changed-state if state-unchanged',
      `export class A { list = [1]; add() { this.list.push(1); } f() { let n = 0; for (const x of this.list) n += x; return n; } }`,
      { name: 'A.f', keyBy: ['this.list'] },
    ],
    'a path to a field that changes': [
      'safe',
      'export class A { n = 1; up() { this.n++; } f() { return this.n * 2; } }',
      { name: 'A.f', keyBy: ['this.n'] },
    ],
    'part of an argument is returned': [
      'unsafe: returns-argument and argument-unchanged',
      'export const f = (slots: { cost: number }[]) => slots.reduce((a, b) => (b.cost < a.cost ? b : a));',
      { key },
    ],
    'an argument is searched for': [
      'unsafe: identity',
      'const seats = [{ row: 1 }]; export const f = (seat: { row: number }) => seats.indexOf(seat);',
      { key },
    ],
    'two arguments are compared': ['unsafe: identity', 'export const f = (a: Date, b: Date) => a === b;', { key }],
    'an argument is the key of a WeakMap': [
      'unsafe: identity',
      'const ids = new WeakMap<object, number>(); export const f = (o: { a: 1 }) => ids.get(o);',
      { key },
    ],
    '`new.target`': ['unsafe: new-target', 'export function f(n) { return new.target ? undefined : n; }'],
  });
});

describe('safety: expressions', () => {
  itJudges({
    'a pure one in a function with effects': [
      'safe',
      'export function f(locale: string) { console.log(new Intl.NumberFormat(locale).format(Math.random())); }',
      { name: 'f@Intl.NumberFormat' },
    ],
    'a pattern with a position': [
      'unsafe: stateful-result and result-unchanged',
      `export const f = (p: string, s: string) => new RegExp(p, 'g').test(s);`,
      { name: 'f@RegExp' },
    ],
    'a call that reads the clock': [
      'unsafe: clock',
      'const age = (t: number) => Date.now() - t; export const f = (t: number) => age(t) > 0;',
      { name: 'f@age' },
    ],
    'a result that the function goes on to change': [
      'unsafe: mutable-result',
      `export function f(s: string) { const parts = s.split('.'); parts.pop(); return parts.length; }`,
      { name: 'f@s.split' },
    ],
    'an input that is complete before it is used': [
      'safe if argument-unchanged',
      'export function f(a: string) { const list = []; for (const n of a) list.push(n); return list.join(); }',
      { name: 'f@list.join' },
    ],
    'an input that the function changes': [
      'unsafe: changed-state if argument-unchanged, state-unchanged',
      `export function f() { const list = []; let s = ''; for (const n of [1, 2]) { list.push(n); s += list.join(); } return s; }`,
      { name: 'f@list.join' },
    ],
  });
});

describe('what the source tells about a cache', () => {
  const project = useProjects();
  const CASES: Record<string, [source: string, facts: SourceFacts, name?: string]> = {
    'the one field that is read': [
      RULE,
      { keyPaths: ['code', 'options.ordinal'], result: 'share', hasOwnCache: false },
    ],
    'the fields of a value object': [
      'export class M { constructor(readonly cents: number, readonly note: string) {} f() { return this.cents / 100; } }',
      { keyPaths: ['this.cents'] },
      'M.f',
    ],
    'fields that a helper reads': [
      'const g = ({ a }, o) => a + o.b.c; export const f = (x, unused) => g(x, x);',
      { keyPaths: ['x.a', 'x.b.c'] },
    ],
    'a whole argument that is handed on': ['export const f = (o) => JSON.stringify(o) + o.a;', { keyPaths: ['o'] }],
    'no paths beside `arguments`': ['export function f() { return arguments.length; }', { keyPaths: undefined }],
    'no paths beside `eval`': ['export const f = (o) => eval(o.text);', { keyPaths: undefined }],
    'paths where `eval` is elsewhere': [`export const f = (o) => o.a, g = () => eval('1');`, { keyPaths: ['o.a'] }],
    'a copy where callers are not known': [SPLIT, { result: 'copy' }],
    'sharing where a copy would not be faithful': [
      'class P { x = 1; } export const f = () => new P();',
      { result: 'share' },
    ],
    'a cache of its own': ['const c = {}; export const f = (k) => (c[k] ??= k.trim());', { hasOwnCache: true }],
    'a table that lives for one call': [
      'export function f(k) { const c = {}; return (c[k] ??= k.trim()); }',
      { hasOwnCache: false },
    ],
    'the inputs of an expression': [
      'export const f = (n, options) => new Intl.NumberFormat(options.locale).format(n);',
      { keyPaths: ['options.locale'] },
      'f@Intl.NumberFormat',
    ],
  };
  for (const [title, [source, expected, name = 'f']] of Object.entries(CASES)) {
    it(title, () => {
      const facts = createSafetyChecker().describe(join(project({ 'a.ts': source }), 'a.ts'), name);
      const keys = Object.keys(expected) as (keyof SourceFacts)[];
      assert.deepEqual(Object.fromEntries(keys.map((each) => [each, facts[each]])), expected);
    });
  }
});
