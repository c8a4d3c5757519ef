import assert from 'node:assert/strict';
import { join } from 'node:path';
import { checkSafety } from '../../../src/safety';
import { useProjects } from '../../support/projects';
import { itJudges } from '../../support/safety';

const primitivesOnly = true;
const IF_UNCHANGED = 'safe if argument-unchanged';
const TOTAL = 'function f(cart) { let sum = 0; for (const item of cart.items) sum += item.cents; return sum; }';
const CARTS = 'const carts = [1, 2].map((n) => ({ items: [{ cents: n }] }));';

describe('safety: an argument without a type', () => {
  itJudges({
    'may be a date that is subtracted': [IF_UNCHANGED, 'export const f = (from, to) => (to - from) / 864e5;'],
    'may be a date, whatever its default is': [
      IF_UNCHANGED,
      'export const f = (since = 0) => since / 2;',
      { file: 'a.js' },
    ],
    "has its default's type in TypeScript": ['safe', 'export const f = (since = 0) => since / 2;'],
    'may be a list that is printed': [IF_UNCHANGED, 'export const f = (ids) => `/users/${ids}`;'],
    'may be a URL that is matched': [IF_UNCHANGED, 'export const f = (url) => /^https/.test(url);'],
    'may be a list that serves as a key': [IF_UNCHANGED, 'const n = { a: 1 }; export const f = (key) => n[key];'],
    'may be a date that sets another': [IF_UNCHANGED, 'export const f = (time) => new Date(0).setTime(time);'],
    'does not matter where only its identity counts': ['safe', 'export const f = (a, b) => a === b || !a;'],
    'may be an instance, which a structural key does not look into': [
      IF_UNCHANGED,
      `export ${TOTAL}`,
      { key: 'structural' },
    ],
  });
});

describe('safety: a cache that lets objects pass', () => {
  itJudges({
    'arithmetic and text': ['safe', 'export const f = (a, b) => `${a * b}`.length + a.length;', { primitivesOnly }],
    'what would change an object': [
      'safe',
      'export function f(list) { if (Array.isArray(list)) list.sort(); return String(list); }',
      { primitivesOnly },
    ],
    'branches for objects and functions': [
      'safe',
      `export function f(x) {
         if (typeof x === 'function') return x();
         if (x instanceof Date) return x.valueOf() - Date.now();
         return typeof x === 'object' ? x.describe() : x.slice(1);
       }`,
      { primitivesOnly },
    ],
    'plain data under a structural key': ['safe', `export ${TOTAL}`, { primitivesOnly, key: 'structural' }],
    'a change to plain data, under a structural key': [
      'unsafe: writes-argument',
      'export const f = (list) => list.push(1);',
      { primitivesOnly, key: 'structural' },
    ],
    'an owner, which is an object': [IF_UNCHANGED, `export ${TOTAL}`, { primitivesOnly, per: 'cart' }],
    'an owner, under a structural key': [
      IF_UNCHANGED,
      `export ${TOTAL}`,
      { primitivesOnly, per: 'cart', key: 'structural' },
    ],
    'an owner that no key path names': [
      'safe',
      'export const f = (rule, name) => (rule ? name.length : 0);',
      { primitivesOnly, per: 'rule', keyBy: ['name'] },
    ],
    'a union of types': ['safe', 'export const f = (x: string | string[]) => x.length;', { primitivesOnly }],
    'options that are left out': [
      'safe',
      'export const f = (s, options = {}) => s.split(options.at ?? ",").length + options.more?.n;',
      { primitivesOnly },
    ],
    'rest parameters': ['safe', 'export const f = (...parts) => parts.join();', { primitivesOnly }],
    'an effect stays': ['unsafe: clock', 'export const f = (t) => Date.now() - t;', { primitivesOnly }],
    'a method that no built-in class has stays a doubt': [
      'unknown: unresolved if unfollowed',
      'export const f = (s) => String(s.capitalize());',
      { primitivesOnly },
    ],
    'the ends of key paths': [
      'safe',
      'const at = (o) => o.range.from; export const f = (n, o) => `${n + at(o)}${o.name.length}`;',
      { primitivesOnly, keyBy: ['n', 'o.range.from', 'o.name'] },
    ],
    'the ends of key paths, if objects do not pass': [
      IF_UNCHANGED,
      'export const f = (o) => `${o.a}`;',
      { keyBy: ['o.a'] },
    ],
    'the names of a pattern': [
      'safe',
      'export const f = ({ a, b: { c = 1 } }) => `${a}${c}`;',
      { primitivesOnly, keyBy: ['a', 'c'] },
    ],
    'fields of `this`': [
      'safe',
      'export class A { constructor(name) { this.name = name; } f(n) { return this.name.length + n; } }',
      { name: 'A.f', primitivesOnly, keyBy: ['this.name', 'n'] },
    ],
    "another object that goes through a path's helper": [
      IF_UNCHANGED,
      'const of = (o) => o.a; export const make = (config) => function f(o) { return of(o) + of(config).length; };',
      { name: 'make.f', primitivesOnly, keyBy: ['o.a'] },
    ],
  });
});

describe('safety: an argument that nothing changes', () => {
  itJudges({
    'is not read': ['safe', 'export const f = (n: number, context: { a: 1 }) => n;'],
    "is the module's own": ['safe', `${TOTAL} ${CARTS} for (let i = 0; i < 9; i++) console.log(f(carts[i % 2]));`],
    'reaches the function through others': [
      'safe',
      `${TOTAL} ${CARTS} const twice = (cart) => 2 * f(cart);
       export function all() { for (const each of carts) twice(each); return carts.map((cart) => f(cart)); }`,
    ],
    'is deeply frozen': [
      'safe',
      `${TOTAL} export const cart = Object.freeze({ items: Object.freeze([Object.freeze({ cents: 1 })]) }); f(cart);`,
    ],
    'is a number at every call': ['safe', 'const f = (n) => (n < 2 ? n : f(n - 1) + f(n - 2)); f(30);'],
    'is a number, beside another condition': [
      'unknown: logging if path-not-taken',
      `function f(n) { if (n < 0) console.warn('negative'); return 2 * n; } f(5);`,
    ],
    'comes from another file': [
      'safe',
      `export ${TOTAL}`,
      { files: { 'main.ts': `import { f as total } from './a'; ${CARTS} console.log(total(carts[0]));` } },
    ],
    'comes from another file, through `require`': [
      'safe',
      `${TOTAL} module.exports = { f };`,
      { files: { 'main.js': `const lib = require('./a'); ${CARTS} console.log(lib.f(carts[0]));` } },
    ],
    ...Object.fromEntries(
      Object.entries({
        'changes it': `import { f } from './a'; ${CARTS} f(carts[0]); carts[0].items.pop(); f(carts[0]);`,
        'changes it later': `import { f } from './a'; ${CARTS} export const g = () => (carts[0].items.pop(), f(carts[0]));`,
        'hands the function on': `import { f } from './a'; ${CARTS} f(carts[0]); export const all = { f };`,
        'hands the module on': `import * as a from './a'; ${CARTS} a.f(carts[0]); register(a);`,
        'exports it too': `import { f } from './a'; ${CARTS} f(carts[0]); export * from './a';`,
        'also requires it': `import { f } from './a'; ${CARTS} f(carts[0]); export const g = (c) => require('./a').f(c);`,
      }).map(([title, main]) => [
        `but another file ${title}`,
        [IF_UNCHANGED, `export ${TOTAL}`, { files: { 'main.ts': main } }],
      ]),
    ),
    "but the package's users call it too": [
      IF_UNCHANGED,
      `export ${TOTAL}`,
      { files: { 'package.json': '{ "main": "a.ts" }', 'main.ts': `import { f } from './a'; ${CARTS} f(carts[0]);` } },
    ],
    'is known, and still told from an equal one': [
      'unknown: identity if unfollowed',
      'const a = { n: 1 }, b = { n: 1 }; const f = (o) => (o === a ? o.n + 1 : 0); f(a); f(b);',
      { key: 'structural' },
    ],
    'but it is changed between two calls': [
      IF_UNCHANGED,
      `${TOTAL} ${CARTS} f(carts[0]); carts[0].items.push({ cents: 7 }); f(carts[0]);`,
    ],
    'but it is frozen only on top': [
      IF_UNCHANGED,
      `${TOTAL} const cart = Object.freeze({ items: [] }); export const add = (x) => (cart.items.push(x), f(cart));`,
    ],
    'but its list is given another later': [
      IF_UNCHANGED,
      `${TOTAL} ${CARTS} export const add = (cart) => carts.push(cart), last = () => f(carts[carts.length - 1]);`,
    ],
    'but one caller passes its own argument': [
      IF_UNCHANGED,
      `${TOTAL} ${CARTS} f(carts[0]); export const g = (c) => f(c);`,
    ],
    'but the recursion changes its own': [
      IF_UNCHANGED,
      `const none = [];
       function f(list, deep) { if (!deep) return list.length; const own = []; const a = f(own, false); own.push(1); return a + f(own, false); }
       f(none, true);`,
    ],
  });
});

describe('safety: a function in the result that keeps an argument', () => {
  const LATE = 'export const f = (options) => (text) => text + options.suffix;';
  itJudges({
    'reads it after the key was made': ['unsafe: incomplete-key', LATE, { primitivesOnly, keyBy: ['options.suffix'] }],
    "keeps an earlier caller's under a structural key": [
      'unknown: returns-argument if result-unchanged',
      LATE,
      { primitivesOnly, key: 'structural' },
    ],
    'keeps only what the key holds': [
      'safe',
      'export function f(options) { const { suffix } = options; return (text) => text + suffix; }',
      { primitivesOnly, keyBy: ['options.suffix'] },
    ],
  });
});

describe('safety: the calls that could not be followed', () => {
  const project = useProjects();
  const placesIn = (source: string, files = {}) =>
    checkSafety(join(project({ 'a.js': source, ...files }), 'a.js'), 'f')
      .conditions!.find(({ kind }) => kind === 'unfollowed')!
      .places?.map(({ column, endColumn }) => source.slice(column, endColumn));

  it('are told apart in a chain', () => {
    assert.deepEqual(placesIn('export const f = (context, name) => context.scope().names.includes(name);'), [
      'context.scope()',
    ]);
  });

  it("are the workspace's own, where the doubt lies in a dependency", () => {
    const files = { 'node_modules/dep/index.js': 'exports.ask = (x) => x.ask();' };
    assert.deepEqual(placesIn(`import { ask } from 'dep'; export const f = (x) => 1 + ask(x);`, files), ['ask(x)']);
    assert.deepEqual(placesIn(`import g from 'absent'; export const f = (x) => 1 + g(x);`), ['g(x)']);
  });

  it('include a value that is only read', () => {
    assert.deepEqual(placesIn('export const f = (x) => x.ask() + SOME_GLOBAL;'), ['x.ask()', 'SOME_GLOBAL']);
  });

  it('are not listed where that would leave a doubt out', () => {
    assert.equal(placesIn(`export const f = (x) => ${'x.ask() + '.repeat(200)}1;`), undefined);
  });
});
