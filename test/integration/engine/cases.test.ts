// The counts are those of CPython's lru_cache. Each case is tried, and observed to check the prediction.
import assert from 'node:assert/strict';
import type { Settings } from '../../../src/protocol/settings';
import { useProjects } from '../../support/projects';
import { assertHas, profile, target, type Profiled } from '../../support/engine';

interface Case extends Partial<Settings> {
  /** Defines `f`, and returns what to compare with `gives`. */
  code: string;
  counts: [hits: number, misses: number, currsize?: number];
  gives?: unknown;
  name?: string;
  lossless?: number;
  /** The plain program takes too long, or does something else. */
  triedOnly?: boolean;
}

const FIB = 'function f(n) { return n < 2 ? n : f(n - 1) + f(n - 2); }';
const calling = (...calls: string[]) => `function f(x) { return x; } ${calls.map((x) => `f(${x});`).join(' ')}`;
const CYCLE = `${calling()} for (let i = 0; i < 3033; i++) f(i % 1011);`;
const AREA = 'function f(shape) { return shape.w ** 2; } return [f({ w: 2 }), f({ w: 2 })];';
const SIZE =
  'function f(list) { return list.length; } const a = []; const before = f(a); a.push(0); return [before, f(a)];';

const CASES: Record<string, Case> = {
  'fib(100)': { code: `${FIB} f(100);`, counts: [98, 101, 101], lossless: 3, triedOnly: true },
  'fib(100), the small side first': {
    code: 'function f(n) { return n < 2 ? n : f(n - 2) + f(n - 1); } f(100);',
    ...{ maxsize: 2, counts: [98, 101], lossless: 2, triedOnly: true },
  },
  'fib(20) at 2': { code: `${FIB} return f(20);`, maxsize: 2, counts: [344, 1657], gives: 6765, lossless: 3 },
  'fib(30) at 2': { code: `${FIB} f(30);`, maxsize: 2, counts: [8656, 41641] },
  'fib(20) at 1': { code: `${FIB} f(20);`, maxsize: 1, counts: [0, 21891] },
  'fib(6) runs its body 7 times': {
    code: 'let runs = 0; function f(n) { runs++; return n < 2 ? n : f(n - 1) + f(n - 2); } f(6); return runs;',
    ...{ counts: [4, 7], gives: 7, triedOnly: true },
  },
  'five equal calls at 0': { code: calling(...'11111'), maxsize: 0, counts: [0, 5, 0] },
  'a, b, a at 1': { code: calling(...'121'), maxsize: 1, counts: [0, 3] },
  'a, b, c, a at 2': { code: calling(...'1231'), maxsize: 2, counts: [0, 4] },
  'three calls that throw': {
    code: 'function f(x) { throw x; } let n = 0; for (const x of [1, 1, 1]) try { f(x); } catch { n++; } return n;',
    ...{ counts: [0, 3, 0], gives: 3 },
  },
  'a call that re-enters with its own key, in a full cache': {
    code: `let again = false; function f(x) { if (again) { again = false; return f(x); } return x; }
      for (let x = 10; x < 20; x++) f(x); again = true; f(5);`,
    ...{ maxsize: 10, counts: [0, 12, 10] },
  },
  'a cycle one too long': { code: CYCLE, maxsize: 1010, counts: [0, 3033], lossless: 1011 },
  'a cycle that fits': { code: CYCLE, maxsize: 1011, counts: [2022, 1011] },
  'two arguments': { code: 'const f = (a, b) => a * b; return [f(2, 3), f(2, 5)];', counts: [0, 2], gives: [6, 10] },
  'commas in strings': { code: 'const f = (a, b) => a + b; f("a,b", "c"); f("a", "b,c");', counts: [0, 2] },
  'values that JSON confuses': { code: calling('null', 'NaN', 'Infinity', 'undefined'), counts: [0, 4] },
  'the same, by content': { code: calling('null', 'NaN', 'Infinity', 'undefined'), key: 'structural', counts: [0, 4] },
  'four types of one': { code: calling('1', '1n', '"1"', 'true'), counts: [0, 4] },
  'NaN twice': { code: calling('NaN', 'NaN'), counts: [1, 1] },
  'no arguments': { code: 'function f() { return 1; } f(); f();', counts: [1, 1] },
  'a result of undefined': { code: 'function f(x) {} f(1); f(1);', counts: [1, 1] },
  'both zeros': {
    code: 'const f = (x) => 1 / x; return [f(0), f(-0)].map(String);',
    ...{ counts: [0, 2], gives: ['Infinity', '-Infinity'] },
  },
  'a name from Object.prototype': { code: 'const f = (s) => s.length; return f("valueOf");', counts: [0, 1], gives: 7 },
  'a default': { code: 'const f = (x, e = 2) => x ** e; return [f(3), f(3, 3)];', counts: [0, 2], gives: [9, 27] },
  'a rest parameter': {
    code: 'const f = (...xs) => xs.reduce((a, b) => a + b); return [f(1, 2, 3), f(1, 2)];',
    ...{ counts: [0, 2], gives: [6, 3] },
  },
  'the index that map passes': {
    code: 'const f = (x) => x * x; return [4, 4].map(f);',
    counts: [1, 1],
    gives: [16, 16],
  },
  receivers: {
    code: 'class S { constructor(s) { this.s = s; } f() { return this.s ** 2; } } return [new S(2).f(), new S(3).f()];',
    ...{ name: 'S.f', counts: [0, 2], gives: [4, 9] },
  },
  closures: {
    code: 'function adder(a) { return function f(b) { return a + b; }; } return [adder(1)(5), adder(2)(5)];',
    ...{ name: 'adder.f', counts: [0, 2], gives: [6, 7] },
  },
  'equal objects, by identity': { code: AREA, counts: [0, 2], gives: [4, 4] },
  'equal objects, by content': { code: AREA, key: 'structural', counts: [1, 1], gives: [4, 4] },
  'a changed array, by content': { code: SIZE, key: 'structural', counts: [0, 2], gives: [0, 1] },
  'an object that contains itself': {
    code: `const a = {}; a.a = a; ${calling('a', 'a')}`,
    key: 'structural',
    counts: [1, 1],
  },
  'concurrent promises': {
    code: `let runs = 0; async function f(x) { runs++; await null; return x; }
      return [await Promise.all([f(1), f(1)]), runs];`,
    ...{ counts: [1, 1], gives: [[1, 1], 1], triedOnly: true },
  },
  'a rejection that is retried inside catch': {
    code: `let runs = 0; async function f(x) { await null; if (++runs === 1) throw x; return x; }
      return [await f(1).catch(() => f(1)), runs];`,
    ...{ counts: [0, 2, 1], gives: [1, 2] },
  },
  'the same, from a function that is not async': {
    code: `let runs = 0; function f(x) { return ++runs === 1 ? Promise.reject(x) : Promise.resolve(x); }
      return [await f(1).catch(() => f(1)), runs];`,
    ...{ counts: [0, 2, 1], gives: [1, 2] },
  },
  'a recursion 3,000 deep': {
    code: 'function f(n) { return n && f(n - 1) + 1; } return f(3000);',
    counts: [0, 3001],
    gives: 3000,
  },
};

describe('cases with known right values', () => {
  const project = useProjects();
  const cases = Object.entries(CASES).map(([title, each], index) => ({ title, id: `case${index}`, ...each }));

  for (const mode of ['try', 'observe'] as const) {
    describe(mode, () => {
      const chosen = cases.filter(({ triedOnly }) => mode === 'try' || !triedOnly);
      let run: Profiled;

      before(async () => {
        const root = project({
          'main.mjs': `const results = {};
            ${chosen.map(({ id, code }) => `async function ${id}() { ${code} }\nresults.${id} = await ${id}();`).join('\n')}
            console.log(JSON.stringify(results));`,
        });
        const targets = chosen.map(({ id, name = 'f', maxsize = 128, key = 'identity' }) =>
          target(root, `main.mjs#${id}.${name}`, { mode, maxsize, key }),
        );
        run = await profile(root, { targets, args: ['main.mjs'] });
        assert.equal(run.stderr, '');
      });

      for (const { title, id, name = 'f', counts, gives, lossless } of chosen) {
        it(title, () => {
          const fn = run.named(`${id}.${name}`);
          assertHas(fn, { hits: counts[0], misses: counts[1], ...(counts.length > 2 && { currsize: counts[2] }) });
          assert.deepEqual(JSON.parse(run.stdout)[id], gives);
          if (lossless) assertHas(fn.recommendation, { lossless });
        });
      }
    });
  }
});
