import assert from 'node:assert/strict';
import { join } from 'node:path';
import { checkSafety } from '../../../src/safety';
import { useProjects } from '../../support/projects';

// In each, `f` is unsafe or cannot be resolved. A name after the source is the function's, if that is not `f`.
const CASES: Record<string, [source: string, name?: string]> = {
  'a missing import': [`import { g } from 'missing'; export const f = (x) => g(x);`],
  'a value from a missing import': [`import { LIMIT } from './missing'; export const f = (x) => x > LIMIT;`],
  'an ambient global': [`declare const FLAG: boolean; export const f = () => FLAG;`],
  'an ambient function': [`declare function g(): number; export const f = () => g();`],
  eval: [`export const f = (x) => eval(x);`],
  'the Function constructor': [`export const f = (x) => new Function(x)();`],
  'a proxy': [`const p = new Proxy({}, { get: () => Math.random() }); export const f = () => p.x;`],
  'a getter': [`const o = { get now() { return Date.now(); } }; export const f = () => o.now;`],
  'a getter, spread': [`const o = { get now() { return Date.now(); } }; export const f = () => ({ ...o }).now;`],
  'a defined getter': [`const o = Object.defineProperty({}, 'a', { get: Math.random }); export const f = () => o.a;`],
  'a setter': [`let n; export function f(x) { const o = { set a(v) { n = v; } }; o.a = x; return x; }`],
  toString: ['let n = 0; const o = { toString: () => `${n++}` }; export const f = () => `${o}`;'],
  toJSON: [`export const f = () => JSON.stringify([{ toJSON: () => Date.now() }]);`],
  'a custom iterator': [
    `const o = { *[Symbol.iterator]() { yield Math.random(); } }; export const f = () => [...o][0];`,
  ],
  'a tagged template': ['const tag = () => Date.now(); export const f = () => tag`x`;'],
  'a bound function': [`const now = Date.now.bind(Date); export const f = () => now();`],
  'a method of an interface': [`interface Repo { find(id: number): string } export const f = (r: Repo) => r.find(1);`],
  'an untyped get': [`export const f = (store, key) => store.get(key);`],
  'a pure-looking method, for its effect': [`export function f(router) { router.replace('/'); return 1; }`],
  'a type that is not found': [`export const f = (element: HTMLElement) => element.offsetWidth;`],
  'an abstract method': [`export abstract class A { abstract g(): number; f() { return this.g(); } }`, 'A.f'],
  'an overriding method': [
    `class A { g() { return 1; } f() { return this.g(); } } class B extends A { g() { return Date.now(); } }`,
    'A.f',
  ],
  'a field that a subclass changes': [
    `class A { n = 0; f() { return this.n; } } export class B extends A { g() { this.n++; } }`,
    'A.f',
  ],
  'a field that a function changes': [
    `class A { n = 0; f() { return this.n; } } export function g(a) { a.n = 1; }`,
    'A.f',
  ],
  'a field changed between calls': [
    `class A { n = 0; f() { return this.n; } } export function g() { const a = new A(); a.f(); a.n = 1; a.f(); }`,
    'A.f',
  ],
  'a field of an instance from a factory': [
    `class A { n = 0; f() { return this.n; } } const make = () => new A();
     export function g() { const a = make(); a.f(); a.n = 1; }`,
    'A.f',
  ],
  'a function held in a field': [
    `export class A { constructor(private g: () => number) {} f() { return this.g(); } }`,
    'A.f',
  ],
  'a decorated callee': [
    `declare const timed: any; export class A { @timed g() { return 1; } f() { return this.g(); } }`,
    'A.f',
  ],
  'a captured callback': [`export function make(g) { const f = (x) => g(x); return f; }`, 'make.f'],
  'a captured array, changed between calls': [
    `export function g(xs) { const f = () => xs.length; f(); xs.pop(); return f(); }`,
    'g.f',
  ],
  'a var in a loop': [
    `export function g(xs) { function f() { return x; } for (const y of xs) { var x = y; f(); } }`,
    'g.f',
  ],
  'a change earlier in a loop': [`let n = 0; const f = () => n; for (const x of [1, 2]) { n = x; f(); }`],
  'a change by a helper between calls': [
    `let n; const set = (x) => { n = x; }; const f = () => n; function main() { set(1); f(); set(2); f(); } main();`,
  ],
  'a change below the function': [`const xs = [1]; export const f = () => xs.length; xs.push(2);`],
  'a change after an await': [`let n = 0; (async () => { n = await 1; })(); export const f = () => n;`],
  'a change in a promise callback': [`let n = 0; Promise.resolve().then(() => n++); export const f = () => n;`],
  'a change by a constructor': [`let n = 0; export class A { constructor() { n++; } } export const f = () => n;`],
  'a change by a field initializer': [`let n = 0; export class A { id = n++; } export const f = () => n;`],
  'a change through a container': [
    `const o = { n: 0 }; const all = new Map([['o', o]]);
     export function g() { for (const [, v] of all) v.n++; } export const f = () => o.n;`,
  ],
  'a change through a stored reference': [
    `const o = { n: 0 }; let held; export function keep() { held = o; }
     export function g() { held.n++; } export const f = () => o.n;`,
  ],
  'a change through a list that is filled later': [
    `const o = { n: 0 }; const all = []; export function keep() { all.push(o); }
     export function g() { all[0].n++; } export const f = () => o.n;`,
  ],
  'state handed to unknown code': [
    `import { watch } from 'missing'; const o = { n: 0 }; watch(o); export const f = () => o.n;`,
  ],
  'state handed to a callback': [`const o = { n: 0 }; export function edit(g) { g(o); } export const f = () => o.n;`],
  'a frozen object that holds changed state': [
    `const o = Object.freeze({ xs: [] }); export const g = () => o.xs.push(1); export const f = () => o.xs.length;`,
  ],
  'a frozen map': [
    `const m = Object.freeze(new Map()); export const g = () => m.set(1, 1); export const f = () => m.size;`,
  ],
  'a changed date': [`const d = new Date(0); export const g = () => d.setTime(5); export const f = () => d.getTime();`],
  'a changed global': [`export const g = () => { globalThis.n = 1; }; export const f = () => globalThis.n;`],
  'a property of the function': [`export function f() { f.calls = (f.calls ?? 0) + 1; return 1; }`],
  'an alias that takes three turns of a loop': [
    `export function f(o) { let a = {}, b = {}, c = {}; for (let i = 0; i < 4;
     i++) { a.x = 1; a = b; b = c; c = o; } return 1; }`,
  ],
  'an alias kept by a break': [
    `export function f(o) { let a = {}; while (o) { a = o; if (o.k) break; a = {}; } a.x = 1; return 1; }`,
  ],
  'an alias kept by a throw': [
    `export function f(o) { let a = o; try { JSON.parse(o.s); a = {}; } catch {} a.x = 1; return 1; }`,
  ],
  'an alias set by a closure': [
    `export function f(o) { let a = {}; [1].forEach(() => { a = o; }); a.x = 1; return 1; }`,
  ],
  'an alias that falls through a switch': [
    `export function f(o, k) { let a = {}; switch (k) { case 1: a = o; case 2: a.x = 1; } return 1; }`,
  ],
  'an alias through a promise': [
    `export async function f(o) { (await new Promise((resolve) => resolve(o))).x = 1; return 1; }`,
  ],
  'an alias through a throw': [`export function f(o) { try { throw o; } catch (e) { e.x = 1; } return 1; }`],
  'a write through arguments': [`export function f() { arguments[0].x = 1; return 1; }`],
  'a write through a view': [`export function f(b: Uint8Array) { new DataView(b.buffer).setUint8(0, 1); return 1; }`],
  'a flag that a closure sets': [
    `export function f(xs) { let found = false; xs.forEach(() => { found = true; });
     if (found) console.log(); return 1; }`,
  ],
  'a flag that a later turn sets': [
    `export function f(xs) { let later = false;
     for (const x of xs) { if (later) console.log(x); later = true; } return 1; }`,
  ],
  'a flag from a table': [
    `export function f(m: Map<string, boolean>) { const on = m.get('a'); if (on) console.log(); return 1; }`,
  ],
  'a flag from a property that may be set': [
    `export function f(k) { const o = { on: false }; o[k] = k; const { on } = o; if (on) console.log(); return 1; }`,
  ],
  'a default that is used': [
    `const g = (x, log = true) => { if (log) console.log(x); }; export const f = (x) => g(x);`,
  ],
  'an argument that may be a global pattern': [`export const f = (pattern: RegExp, s: string) => pattern.test(s);`],
  'a pattern with computed flags': [
    `const p = new RegExp('a', process.env.FLAGS); export const f = (s: string) => p.test(s);`,
  ],
  'a log before a throw that is caught': [
    `const g = () => { console.log(); throw 1; }; export function f() { try { g(); } catch {} }`,
  ],
  'a change by a bound function': [
    `const o = { n: 0 }; const inc = (t) => t.n++; export const g = inc.bind(null, o); export const f = () => o.n;`,
  ],
  'a thenable from an async function': [`export const f = async () => ({ then: (done) => done(Math.random()) });`],
  "a write through a callback's this": [
    `export function f(o, xs: number[]) { xs.forEach(function (x) { this.sum += x; }, o); }`,
  ],
  'a buffer that I/O fills': [
    `import fs from 'fs'; const b = Buffer.alloc(8);
     export const g = (fd) => fs.readSync(fd, b); export const f = () => b[0];`,
  ],
  "a change through a timer's argument": [
    `const o = { n: 0 }; setInterval((t) => t.n++, 5, o); export const f = () => o.n;`,
  ],
  'a change to a prototype': [
    `const base = { n: 0 }, o = Object.create(base); export const g = () => base.n++; export const f = () => o.n;`,
  ],
  'a variable of a namespace': [
    `namespace N { export let n = 0; export const g = () => n++; } export const f = () => N.n;`,
  ],
  'a changed URL': [
    `const u = new URL('file:'); export const g = () => { u.pathname = 'x'; }; export const f = () => u.href;`,
  ],
  "a pattern's position": [`const p = /a/g; export const g = (s) => p.test(s); export const f = () => p.lastIndex;`],
  'the keys of storage': [`export const f = () => Object.keys(localStorage).length;`],
  'the location as text': [`export const f = () => String(location);`],
  'a captured stack': [
    `export function f() { const o: any = {}; Error.captureStackTrace(o); return String(o.stack); }`,
  ],
  'a call stack': [`export const f = () => new Error().stack;`],
  'a field changed through an interface': [
    `export class A { n = 1; f() { return this.n; } } export function g(x: { n: number }) { x.n++; }`,
    'A.f',
  ],
  'a field of an instance that a list is given later': [
    `export class A { n = 1; f() { return this.n; } } const all = [];
     export const add = (a) => all.push(a), g = () => all.forEach((a) => a.n++);`,
    'A.f',
  ],
  'a list in such an instance': [
    `export class A { items = []; f() { return this.items.length; } } const all = new Map();
     export const add = (a) => all.set(1, a), g = () => { all.get(1).items.push(1); };`,
    'A.f',
  ],
  'a list in an untyped argument': [
    `export class A { items = []; f() { return this.items.length; } } export function g(a) { a.items.push(1); }`,
    'A.f',
  ],
  'an object that a field is assigned': [
    `export class A { c?: { n: number }; f() { return this.c?.n; } }
     const c = { n: 1 }, a = new A(); a.c = c; export const g = () => c.n++;`,
    'A.f',
  ],
  'an argument changed by a replacer': [`export const f = (o: { n: number }) => JSON.stringify([o], (_, v) => v.n++);`],
  'an argument sent into a generator': [
    `export function f(o) { const g = (function* () { (yield).n++; })(); g.next(); g.next(o); return 1; }`,
  ],
  'an argument changed after a rejection': [
    `export function f(o) { new Promise((_, no) => no(o)).catch((e) => e.n++); return 1; }`,
  ],
  'a function that a caller gives a property': [`export const f = (n) => () => n; f(1).tag = 1;`],
  'a date as text, where the time zone is set': [
    `export const f = (ms: number) => '' + new Date(ms); process.env.TZ = 'UTC';`,
  ],
  'a byte changed through a view': [
    `const all = new Uint8Array(4), rest = all.subarray(1); export const f = () => all[1], g = () => rest[0]++;`,
  ],
  'memory that another thread shares': [
    `import { workerData } from 'node:worker_threads'; const cells = new Int32Array(workerData); export const f = (n: number) => cells[n];`,
  ],
  'a class with its own test for instances': [
    `class K { static [Symbol.hasInstance]() { return Math.random() > 0.5; } } export const f = (o: object) => o instanceof K;`,
  ],
  'a function made from text': [`export const f = (n: number) => Number(Function('return Date.now()')());`],
  'a fallback where a lookup finds no function': [
    `const all = { a: () => 1 }, run = (fn) => (typeof fn === 'function' ? fn() : Date.now()); export const f = (k) => run(all[k]);`,
  ],
  'an enum that is written': [`enum E { A = 1 } export const f = () => E.A, g = () => { (E as any).A = 2; };`],
  'a match whose groups the caller reads': [
    `const f = (text: string) => /(\\d+)/.test(text); export const g = (text: string) => f(text) && RegExp.$1;`,
  ],
  ...Object.fromEntries(
    ['text.search(/(a)/)', 'text.split(/(a)/).length', '[...text.matchAll(/(a)/g)].length'].map((use) => [
      `${use}, whose groups the caller reads`,
      [`const f = (text: string) => ${use}; export const g = (text: string) => f(text) && RegExp.$1;`],
    ]),
  ),
  ...Object.fromEntries(
    [
      '/(b)/.test(s); return RegExp.$1;',
      'if (!/(b)/.test(s)) return RegExp.$1;',
      'return /(b)/.test(s) || RegExp.$1;',
      'if (/(b)/.test(s) || s) return RegExp.$1;',
      'if (/(b)/.test(s) !== null) return RegExp.$1;',
      'if (s.match(/(b)/) === null) return RegExp.$1;',
      'if (!/(b)/.test(s)) s += s; return RegExp.$1;',
      'if (s) { if (!/(b)/.test(s)) return; } return RegExp.$1;',
      'if (s.search(/(b)/)) return RegExp.$1;',
      'if (/(b)/.test(s)) for (const c of s) { s += RegExp.$1; f(c); } return s;',
      'if (/(b)/.test(s)) { await s; return RegExp.$1; }',
    ].map((body) => [
      `a match whose groups may be left for ${body}`,
      [`export const f = (text: string) => /(a)/.test(text); export async function g(s) { ${body} }`],
    ]),
  ),
  'a helper that replaces itself': [`function next() { next = () => 2; return 1; } export const f = () => next();`],
  ...Object.fromEntries(
    [
      '({ a: 1 })[o]',
      'o in {}',
      'o == x',
      '[o, x].sort().length',
      '(new Int32Array(1)[0] = o) && x',
      'isNaN(o)',
      '/1/.test(o)',
      'new RegExp(o).source',
      `'a'.replace('a', o)`,
      'Array(o)[0].toString()',
    ].map((use) => [
      `the conversion in ${use}`,
      [`let n = 0; const o = { toString: () => String(n++) }; export const f = (x) => ${use};`],
    ]),
  ),
  'a getter that `await` runs': [
    `let n = 0; const o = { get then() { n++; } }; export const f = async (x) => (await o, x);`,
  ],
  'a pattern with its own way to match': [
    `let n = 0; const o = { [Symbol.split]: () => n++ }; export const f = (x: string) => x.split(o).length;`,
  ],
  'an iterator that is closed': [
    `let n = 0; const o = { [Symbol.iterator]: () => ({ next: () => ({ value: 1 }), return: () => (n++, {}) }) };
    export function f(x) { const [first] = o; return first + x; }`,
  ],
  'a subclass of Array that is mapped': [
    `let n = 0; class List extends Array { id = n++; } const all = new List(); export const f = (x) => all.map(() => x).length;`,
  ],
  "a function's caller": [`export function f() { return f.caller.name; }`],
  'memory that was not filled': [`export const f = (n: number) => Buffer.allocUnsafe(n)[0];`],
  'a symbol': [`export const f = (name) => Symbol(name);`],
  'the whole environment': [`export const f = () => Object.keys(process.env).length;`],
  'a dynamic import': [`export const f = async (name) => (await import(name)).value;`],
  'a computed member of Math': [`export const f = (name) => Math[name]();`],
};

describe('safety: what is never called safe', () => {
  const project = useProjects();
  for (const [title, [source, name = 'f']] of Object.entries(CASES)) {
    it(title, () => {
      const { verdict, reasons } = checkSafety(join(project({ 'a.ts': source }), 'a.ts'), name);
      assert.notEqual(verdict, 'safe');
      assert.match(reasons[0].message, /^`/, 'the reason quotes code, so the function was found and evaluated');
    });
  }
});
