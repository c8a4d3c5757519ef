import assert from 'node:assert/strict';
import { join } from 'node:path';
import { checkSafety } from '../../../src/safety';
import { useProjects } from '../../support/projects';
import { itJudges } from '../../support/safety';

describe('safety: conditions', () => {
  itJudges({
    'a mutable argument': ['safe if argument-unchanged', 'export const f = (m: Map<string, number>) => m.size === 0;'],
    'an untyped argument whose inside is read': ['safe if argument-unchanged', 'export const f = (o) => o.a.b + 1;'],
    'an untyped argument that is serialized': [
      'safe if argument-unchanged',
      'export const f = (o) => JSON.stringify(o);',
    ],
    'the global object, found as older libraries do': [
      'safe',
      `const root = Function('return this')(); export const f = (n: number) => root.Math.abs(n);`,
    ],
    'a test whether an argument is frozen, under structural keys': [
      'unsafe: identity and argument-unchanged',
      'export const f = (o: { a: number }) => Object.isFrozen(o);',
      { key: 'structural' },
    ],
    'a helper that takes a function or a name, and is given a function': [
      'safe',
      `const pick = (by) => { if (typeof by == 'function') return by; console.log(by); }, use = (n, by) => pick(by)(n);
       export const f = (n: number) => use(n, (x) => x + 1);`,
    ],
    'a method of strings that is chosen by name': [
      'safe',
      `const caser = (name) => (s) => s[name](), upper = caser('toUpperCase'); export const f = (s: string) => upper(s);`,
    ],
    'a module that is a function with properties': [
      'safe',
      `const size = require('./b'); export const f = (n: number) => size(n);`,
      { files: { 'b.js': 'module.exports = (n) => n * 2; module.exports.unit = 2;' } },
    ],
    'a library that copies its many functions onto itself': [
      'unknown: unresolved if unfollowed',
      `const lib = { now: () => Date.now(), ${Array.from({ length: 40 }, (_, at) => `add${at}: (n) => n + ${at}`).join()} };
       for (const name of Object.keys(lib)) lib[name] = lib[name];
       export const f = (n: number) => lib.add1(n) + 1;`,
    ],
    'a formatter that names its time zone': [
      'safe',
      `export const f = (n: number) => new Intl.DateTimeFormat('en', { timeZone: 'UTC' }).format(n); process.env.TZ = 'UTC';`,
    ],
    'a formatter in local time, where the zone is set': [
      'unknown: changed-state if state-unchanged',
      `export const f = (n: number) => new Intl.DateTimeFormat('en', {}).format(n); process.env.TZ = 'UTC';`,
    ],
    'a shared pattern that is tested and then replaced': [
      'unknown: regexp if state-unchanged',
      `const upper = /[A-Z]/g; export const f = (s: string) => (upper.test(s) ? s.replace(upper, '_') : s);`,
    ],
    'an untyped argument that is a string': ['safe', 'export const f = (text) => text.trim().length;'],
    'a mutable argument under structural keys': [
      'safe',
      'export const f = (a: number[]) => a.length;',
      { key: 'structural' },
    ],
    'an argument that structural keys compare by identity': [
      'safe if argument-unchanged',
      'export const f = (url: URL) => url.search;',
      { key: 'structural' },
    ],
    'a mutable argument under key paths': ['safe', 'export const f = (o: { a: number }) => o.a;', { keyBy: ['o.a'] }],
    'an object that a constructor is given': [
      'safe if argument-unchanged',
      'export class Tax { constructor(private config: { rate: number }) {} f(n: number) { return n * this.config.rate; } }',
      { name: 'Tax.f' },
    ],
    'an object that a constructor is given, and that is changed later': [
      'unsafe: changed-state if argument-unchanged, state-unchanged',
      'export class Tax { constructor(private config: { rate: number }) {} f(n: number) { return n * this.config.rate; } }',
      {
        name: 'Tax.f',
        files: {
          'b.ts': `import { Tax } from './a';
            const config = { rate: 1 };
            export const tax = new Tax(config), raise = () => config.rate++;`,
        },
      },
    ],
    'a log line on an error path': [
      'unknown: logging if argument-unchanged, path-not-taken',
      `export function f(code) { try { return new Intl.PluralRules(code); } catch { console.log('no'); return null; } }`,
    ],
    'a log line on every call': ['unsafe: logging', 'export function f(n) { console.error(n); return n; }'],
    'state that is filled during set-up': [
      'unknown: changed-state if argument-unchanged, state-unchanged',
      `export class Host {
         static #byDomain = {};
         static add(name, domain) { Host.#byDomain[domain] = name; }
         static nameOf(domain) { return Host.#byDomain[domain]; }
       }
       Host.add('github', 'github.com');`,
      { name: 'Host.nameOf' },
    ],
    'a constant that is made on first use': [
      'safe',
      'let word: RegExp | undefined; export function f(s: string) { word ??= /^\\w+$/; return word.test(s); }',
    ],
    'a table that is built on first use': [
      'unknown: writes-state if argument-unchanged, path-not-taken',
      `let table; function build() { table = []; for (let i = 0; i < 256; i++) table[i] = i * i; }
       export function f(n) { if (!table) build(); return table[n]; }`,
    ],
    'set-up behind a flag': [
      'unknown: writes-state if argument-unchanged, path-not-taken',
      `let ready = false; const table = [];
       export function f(n) { if (!ready) { table.push(1, 2); ready = true; } return table[n]; }`,
    ],
    'its own cache': [
      'unknown: writes-state if argument-unchanged, path-not-taken',
      `const cache = new Map();
       export function f(n) { if (!cache.has(n)) cache.set(n, n * n); return cache.get(n); }`,
    ],
    'a set of what has been seen': [
      'unsafe: writes-state, changed-state if state-unchanged, path-not-taken',
      `const seen = new Map();
       export function f(n) { if (seen.has(n)) return false; seen.set(n, true); return true; }`,
    ],
    'a flag that tells the first call from the others': [
      'unsafe: changed-state if state-unchanged, path-not-taken',
      'let done; export function f() { const first = !done; if (!done) done = true; return first; }',
    ],
    'a collection that anyone can change': [
      'unknown: changed-state if state-unchanged',
      'export class Rules extends Map<string, number> { get(id: string) { return super.get(id); } }',
      { name: 'Rules.get' },
    ],
    'code that is not found': [
      'unknown: unresolved if argument-unchanged, result-unchanged, unfollowed',
      `import g from 'g'; export const f = (x) => g(x);`,
    ],
    'a lookup without a lifetime': [
      'unsafe: async-io',
      'export const f = async (url: string): Promise<string> => (await fetch(url)).status;',
    ],
    'a lookup with a lifetime': [
      'unknown: expiring-lookup and state-unchanged',
      'export const f = async (url: string): Promise<string> => (await fetch(url)).text();',
      { ttlMs: 1000 },
    ],
    'a response, whose body can be read only once': [
      'unsafe: stateful-result and state-unchanged',
      'export const f = (url: string) => fetch(url);',
      { ttlMs: 1000 },
    ],
    'a request that sends, with a lifetime': [
      'unsafe: async-io',
      `export const f = async (url: string): Promise<number> => (await fetch(url, { method: 'POST' })).status;`,
      { ttlMs: 1000 },
    ],
  });

  const project = useProjects();
  it('gives the place of each effect that no repeated call may reach', () => {
    const root = project({
      'a.ts': `import { warn } from './log';\nexport function f(n: number) {\n  if (n < 0) warn();\n  return n;\n}`,
      'log.ts': `export function warn() {\n  console.warn('negative');\n}`,
    });
    assert.deepEqual(checkSafety(join(root, 'a.ts'), 'f').conditions, [
      {
        kind: 'path-not-taken',
        message: 'Assumes that no repeated call reaches `console.warn(…)`.',
        places: [{ file: join(root, 'log.ts'), line: 2, column: 2 }],
      },
    ]);
  });

  it('gives the expressions that read state which may change', () => {
    const source = `import { level } from 'dep'; let current = { n: 1 }; export const move = (to) => { current = to; }, f = () => current.n + level();`;
    const root = project({
      'a.js': source,
      'node_modules/dep/index.js': 'let n = 0; exports.level = () => n; exports.up = () => n++;',
    });
    const [{ places }] = checkSafety(join(root, 'a.js'), 'f').conditions;
    assert.deepEqual(
      places.map(({ column, endColumn }) => source.slice(column, endColumn)),
      ['current', 'level()'],
    );
  });

  it('names a dependency by its package, and puts the most dangerous first', () => {
    const root = project({
      'a.js': `import { isSupported } from '@can/use'; import { config } from './config';
        export function f(name) { if (!name.trim()) console.warn('empty'); return isSupported(name) * config.rounds; }`,
      'config.js': 'export const config = { rounds: 1 }; export const raise = () => config.rounds++;',
      'node_modules/@can/use/index.js': `exports.isSupported = (name) => ${'native.ask(name) + '.repeat(64)}1;`,
    });
    assert.deepEqual(
      checkSafety(join(root, 'a.js'), 'f').conditions.map(({ message }) => message),
      [
        'Assumes that nothing changes `config.rounds`.',
        'Assumes that @can/use has no effect and gives the same answer each time.',
        'Assumes that no repeated call reaches `console.warn(…)`.',
      ],
    );
  });

  it('does not count what it leaves out of a long list', () => {
    const root = project({ 'a.js': 'export const f = (a, b, c, d, e) => a.n + b.n + c.n + d.n + e.n;' });
    const [{ message }] = checkSafety(join(root, 'a.js'), 'f').conditions;
    assert.equal(message, 'Assumes that nobody changes `a`, `b` or its other arguments between calls.');
  });

  it("says whose argument must not change, if it is not the function's own", () => {
    const root = project({
      'a.js': `export class Rates { constructor(config) { this.config = config; } of(row) { return this.config.base.n * row.a.b; } }
               export function make({ table }) { return function find(key) { return table.rows.length + key; }; }`,
    });
    const messageOf = (name) => checkSafety(join(root, 'a.js'), name).conditions[0].message;
    assert.equal(
      messageOf('Rates.of'),
      'Assumes that nobody changes `row` or the `config` given to `Rates` between calls.',
    );
    assert.equal(
      messageOf('make.find'),
      'Assumes that nobody changes `key` or the `table` given to `make` between calls.',
    );
  });
});

describe('safety: false alarms', () => {
  itJudges({
    'a helper that also takes arrays': [
      'safe',
      `function text(value: any): string { return Array.isArray(value) ? value.map(text).join() : String(value); }
       export const f = (s?: string) => text(s).toUpperCase();`,
    ],
    'one of a few functions of Math': [
      'safe',
      `export const f = (kind: 'floor' | 'ceil', n: number) => Math[kind](n);`,
    ],
    'a test for a global class': ['safe', 'export const f = (x: unknown) => x instanceof Blob;'],
    'a property key': ['safe', `export const f = (key: PropertyKey) => key === '__proto__';`],
    "a write to another class's field": [
      'safe if argument-unchanged',
      `export class Plurals { constructor(utils) { this.utils = utils; } rule(code) { return this.utils + code; } }
       export class App {
         constructor(name) { this.observers = {}; this[name] = new Plurals('x'); }
         on(event) { this.observers[event] = new Map(); }
       }`,
      { name: 'Plurals.rule' },
    ],
    'arrays of its own beside an argument': [
      'safe',
      `export function f(text) {
         const tokens = [];
         for (let i = 0; i < 3; i++) tokens.push(i ? ['#', text] : ['>', text, 0, 0, text]);
         for (const token of tokens) if (token[0] === '#') { token[4] = []; token[4].push(1); }
         return tokens.length;
       }`,
    ],
  });
});
