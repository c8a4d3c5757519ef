import assert from 'node:assert/strict';
import { memoize as fast } from '../../../src/cache/memoize';
import { memoize as small } from '../../../src/cache/small';
import { structuralKey } from '../../../src/cache/structural';

type Counted = { cacheInfo(): { hits: number; misses: number; currsize: number } };

function counts(memoized: Counted): string {
  const { hits, misses, currsize } = memoized.cacheInfo();
  return `${hits}h ${misses}m ${currsize}`;
}

type Memoize = typeof small;

function counter(memoize: Memoize) {
  return (calls: unknown[][], options: Parameters<Memoize>[1] = {}): string => {
    const memoized = memoize((...args: unknown[]) => args.length, options);
    for (const args of calls) memoized(...args);
    return counts(memoized);
  };
}

function testAgainstPython(memoize: Memoize): void {
  const countsAfter = counter(memoize);
  const fibonacci: [number, 'n-1 first' | 'n-2 first', number, string][] = [
    [100, 'n-1 first', 128, '98h 101m 101'],
    [100, 'n-1 first', 3, '98h 101m 3'],
    [100, 'n-2 first', 2, '98h 101m 2'],
    [20, 'n-1 first', 2, '344h 1657m 2'],
    [30, 'n-1 first', 2, '8656h 41641m 2'],
    [20, 'n-1 first', 1, '0h 21891m 1'],
    [6, 'n-1 first', 128, '4h 7m 7'],
    [6, 'n-1 first', 0, '0h 25m 0'],
  ];
  for (const [n, order, maxsize, expected] of fibonacci) {
    it(`fib(${n}), ${order}, at maxsize ${maxsize} gives ${expected}`, () => {
      const [a, b] = order === 'n-1 first' ? [1, 2] : [2, 1];
      const fib = memoize((k: number): number => (k < 2 ? k : fib(k - a) + fib(k - b)), { maxsize });
      fib(n);
      assert.equal(counts(fib), expected);
    });
  }

  it('evicts the least recently used', () => {
    const letters = (text: string) => [...text].map((letter) => [letter]);
    assert.equal(countsAfter(letters('aaaaa'), { maxsize: 0 }), '0h 5m 0');
    assert.equal(countsAfter(letters('aba'), { maxsize: 1 }), '0h 3m 1');
    assert.equal(countsAfter(letters('abca'), { maxsize: 2 }), '0h 4m 2');
    assert.equal(countsAfter(letters('abaca'), { maxsize: 2 }), '2h 3m 2');
  });

  it('has a cliff at the length of a cycle', () => {
    const cycle = Array.from({ length: 3033 }, (_, index) => [index % 1011]);
    assert.equal(countsAfter(cycle, { maxsize: 1010 }), '0h 3033m 1010');
    assert.equal(countsAfter(cycle, { maxsize: 1011 }), '2022h 1011m 1011');
    assert.equal(countsAfter(cycle, { maxsize: null }), '2022h 1011m 1011');
  });

  it('stores and evicts nothing for a throw', () => {
    const parse = memoize((text: string) => JSON.parse(text), { maxsize: 1 });
    for (let call = 0; call < 3; call++) assert.throws(() => parse('{'), SyntaxError);
    assert.equal(counts(parse), '0h 3m 0');
    parse('1');
    assert.throws(() => parse('{'), SyntaxError);
    parse('1');
    assert.equal(counts(parse), '1h 5m 1');
  });

  it('keeps the entry that a re-entrant call stored', () => {
    let isFirst = true;
    const f = memoize(
      (x: number): string => {
        if (x !== 5 || !isFirst) return 'inner';
        isFirst = false;
        f(5);
        return 'outer';
      },
      { maxsize: 10 },
    );
    for (let x = 10; x < 20; x++) f(x);
    assert.deepEqual([f(5), f(5), f(11), counts(f)], ['outer', 'inner', 'inner', '2h 12m 10']);
  });

  it('has controls, and keeps name and length', () => {
    const area = (w: number, h: number) => w * h;
    const memoized = memoize(area);
    memoized(2, 3);
    assert.deepEqual([memoized.name, memoized.length, memoized.original], ['area', 2, area]);
    assert.deepEqual(memoized.cacheParameters(), { maxsize: 128, typed: true });
    memoized.cacheClear();
    assert.deepEqual(memoized.cacheInfo(), { hits: 0, misses: 0, maxsize: 128, currsize: 0 });
    memoized(2, 3);
    assert.equal(counts(memoized), '0h 1m 1');
  });

  it('refuses a maxsize that is not a whole number from 0 up', () => {
    for (const maxsize of [-1, 1.5, NaN, Infinity, '3']) {
      assert.throws(() => memoize(Math.abs, { maxsize: maxsize as number }), /maxsize must be a whole number/);
    }
  });
}

function testKeys(memoize: Memoize, kind: string, options: Parameters<Memoize>[1]): void {
  const countsAfter = counter(memoize);
  it('tell apart what differs', () => {
    assert.equal(
      countsAfter(
        [
          ['a,b', 'c'],
          ['a', 'b,c'],
        ],
        options,
      ),
      '0h 2m 2',
    );
    assert.equal(countsAfter([[null], [NaN], [Infinity], [undefined], []], options), '0h 5m 5');
    assert.equal(countsAfter([[1], [1n], ['1'], [true]], options), '0h 4m 4');
    const mul = memoize((a: number, b: number) => a * b, options);
    const inverse = memoize((x: number) => 1 / x, options);
    const len = memoize((text: string) => text.length, options);
    assert.deepEqual([mul(2, 3), mul(2, 5), inverse(0), inverse(-0), len('valueOf')], [6, 10, Infinity, -Infinity, 7]);
  });

  it('match NaN, no arguments, and a result of undefined', () => {
    assert.equal(countsAfter([[NaN], [NaN], [], []], options), '2h 2m 2');
    const nothing = memoize((x: number) => void x, options);
    assert.deepEqual([nothing(1), nothing(1), counts(nothing)], [undefined, undefined, '1h 1m 1']);
  });

  it('hold every argument that the function can see', () => {
    const pow = memoize((x: number, e = 2) => x ** e, options);
    const sum = memoize((...xs: number[]) => xs.reduce((a, b) => a + b), options);
    const max = memoize(Math.max, options);
    const count = memoize(
      function () {
        return arguments.length;
      } as (...args: unknown[]) => number,
      options,
    );
    assert.deepEqual([pow(3), pow(3, 3), sum(1, 2, 3), sum(1, 2)], [9, 27, 6, 3]);
    assert.deepEqual([max(1, 2, 3), max(1, 2, 4), count(), count(1)], [3, 4, 0, 1]);
  });

  it('hold no argument beyond its arity', () => {
    const square = memoize((x: number) => x * x, { ...options, arity: 1 });
    assert.deepEqual([[4, 4].map(square), counts(square)], [[16, 16], '1h 1m 1']);
  });

  it('hold the receiver unless the function is said not to use it', () => {
    const area = memoize(function (this: { side: number }) {
      return this.side ** 2;
    }, options);
    const half = memoize(
      function (x: number) {
        return x / 2;
      },
      { ...options, usesThis: false },
    );
    const squares = [2, 3].map((side) => ({ side, area, half }));
    assert.deepEqual(
      squares.map((square) => [square.area(), square.half(8)]),
      [
        [4, 4],
        [9, 4],
      ],
    );
    assert.equal(counts(half), '1h 1m 1');
  });

  it('compare objects by their kind', () => {
    assert.equal(countsAfter([[{ w: 2 }], [{ w: 2 }]], options), kind === 'identity' ? '0h 2m 2' : '1h 1m 1');
    const size = memoize((items: number[]) => items.length, options);
    const items = [1];
    assert.deepEqual([size(items), items.push(0), size(items)], [1, 2, kind === 'identity' ? 1 : 2]);
  });
}

for (const [name, memoize] of Object.entries({ small, fast: fast as unknown as Memoize })) {
  describe(`the ${name} memoize, against CPython's lru_cache`, () => testAgainstPython(memoize));
  describe(`identity keys of the ${name} memoize`, () => testKeys(memoize, 'identity', {}));
  describe(`structural keys of the ${name} memoize`, () => testKeys(memoize, 'structural', { key: structuralKey }));
}
