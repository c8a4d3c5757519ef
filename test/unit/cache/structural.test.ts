import fc from 'fast-check';
import assert from 'node:assert/strict';
import { inspect, types } from 'node:util';
import { runInNewContext } from 'node:vm';
import { structuralKey } from '../../../src/cache/structural';

const same = (a: unknown, b: unknown) =>
  structuralKey([a], { isOpaque: types.isProxy }) === structuralKey([b], { isOpaque: types.isProxy });

describe('structural keys', () => {
  it('are equal exactly when the values print alike', () => {
    const leaf = fc.constantFrom(0, -0, 1, 1n, '1', '', ',', '"1:1', '#0', ';', NaN, null, undefined, true, 'true');
    const { value } = fc.letrec((tie) => {
      const items = fc.array(tie('value'), { maxLength: 2 });
      const pairs = fc.array(fc.tuple(fc.constantFrom('a', 'b', '0'), tie('value')), { maxLength: 2 });
      const containers = [
        items,
        items.map((all) => new Set(all)),
        pairs.map((all) => new Map(all)),
        pairs.map(Object.fromEntries),
      ];
      return {
        value: fc.oneof(
          { maxDepth: 3 },
          leaf,
          fc.nat(1).map((time) => new Date(time)),
          ...containers,
        ),
      };
    });
    const printed = new Map<string, string>();
    for (const values of fc.sample(fc.array(value, { maxLength: 2 }), { seed: 3, numRuns: 10_000 })) {
      const [key, text] = [structuralKey(values), inspect(values, { depth: null })];
      assert.equal(printed.get(key) ?? text, text);
      assert.equal(structuralKey(structuredClone(values)), key);
      printed.set(key, text);
    }
    assert.ok(printed.size > 2000);
    assert.equal(new Set(printed.values()).size, printed.size);
  });

  it('see holes, added properties, symbols and missing prototypes', () => {
    const symbol = Symbol('s');
    const makers = [
      () => [undefined],
      () => new Array(1),
      () => new Array(1e9),
      () => Object.assign([undefined], { extra: 1 }),
      () => ({}),
      () => Object.create(null),
      () => ({ [symbol]: 1 }),
      () => ({ [Symbol.for('s')]: 1 }),
      () => Object.defineProperty({}, symbol, { value: 1 }),
    ];
    makers.forEach((a, i) => makers.forEach((b, j) => assert.equal(same(a(), b()), i === j, `${a} and ${b}`)));
  });

  it('compare everything else by identity', () => {
    class List extends Array {}
    const makers = [
      () => new List(),
      () => new (class {})(),
      () => () => 1,
      () => Symbol('s'),
      () => /a/,
      () => Object.create(Map.prototype),
    ];
    for (const make of makers) {
      const value = make();
      assert.deepEqual([same({ value }, { value }), same(value, make())], [true, false], String(make));
    }
  });

  it('read values of another realm', () => {
    const foreign = runInNewContext('({ list: [new Date(1)], map: new Map([[1, new Set([2])]]) })');
    assert.ok(same(foreign, { list: [new Date(1)], map: new Map([[1, new Set([2])]]) }));
  });

  it('run no getter, trap or overridden method', () => {
    let runs = 0;
    const spy = () => void runs++;
    const makeGetter = () => Object.defineProperty({}, 'x', { get: spy, enumerable: true });
    const proxy = new Proxy({}, new Proxy({}, { get: spy }));
    const overriding = [
      Object.assign(new Map([[1, 2]]), { forEach: spy }),
      Object.assign(new Date(), { getTime: spy }),
    ];
    const value = [makeGetter(), proxy, Object.create(proxy), { toJSON: spy, toString: spy }, overriding];
    assert.deepEqual([same(value, [...value]), same(makeGetter(), makeGetter()), runs], [true, false, 0]);
  });

  it('take a revoked proxy', () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    assert.equal(structuralKey([proxy]), structuralKey([proxy]));
  });

  it('follow cycles', () => {
    const ring = (backTo: 'outer' | 'inner') => {
      const outer = { inner: { next: {} } };
      outer.inner.next = backTo === 'outer' ? outer : outer.inner;
      return outer;
    };
    assert.deepEqual([same(ring('outer'), ring('outer')), same(ring('outer'), ring('inner'))], [true, false]);
  });

  it('follow nesting 50,000 deep, and a part that is shared 2^200 times', () => {
    const nest = (depth: number, wrap: (inner: unknown) => unknown, core: unknown) =>
      Array.from({ length: depth }).reduce(wrap, core);
    for (const [depth, wrap] of [
      [50_000, (x: unknown) => [x]],
      [200, (x: unknown) => [x, x]],
    ] as const) {
      assert.ok(same(nest(depth, wrap, 1), nest(depth, wrap, 1)));
      assert.ok(!same(nest(depth, wrap, 1), nest(depth, wrap, 2)));
    }
    const shared = { x: 1 };
    assert.ok(same([shared, shared], [{ x: 1 }, { x: 1 }]));
  });
});
