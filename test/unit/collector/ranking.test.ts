import assert from 'node:assert/strict';
import { useProjects } from '../../support/projects';
import { simulate } from '../../support/simulation';

describe('the ranking, on an injected clock', () => {
  const project = useProjects();
  function start(facts = {}, options = {}) {
    const run = simulate(project({}), { facts, ...options });
    const taking = (name, ns, answer = (x) => x, labels = ['x']) =>
      run.probed(name, labels, (...values) => (run.work(ns), answer(...values)));
    return { ...run, taking };
  }

  it('orders by the time saved, and gives each other function its reason', () => {
    const { taking, end } = start({ cached: { hasOwnCache: true } });
    let position = 0;
    const [unique, cached, effect] = [taking('unique', 3e5), taking('cached', 3e5), taking('effect', 3e5, () => {})];
    const [cheap, rare, scanner] = [taking('cheap', 3), taking('rare', 1e8), taking('scanner', 3e5, () => position++)];
    const shaped = taking('shaped', 2e5, (options) => options.x);
    for (let i = 0; i < 300; i++) [unique(i), shaped({ x: i % 5 }), cached(1), effect(1), scanner(1)].pop();
    for (let i = 0; i < 1e5; i++) cheap(i & 3);
    for (let i = 0; i < 4; i++) rare(1);
    const { suggested, whyNot, adviceFor } = end();
    assert.deepEqual(suggested, ['rare', 'shaped']);
    assert.equal(adviceFor('shaped').recommendation.key, 'structural');
    assert.deepEqual(['unique', 'cheap', 'scanner', 'cached', 'effect'].map(whyNot), [
      ...['never-repeats', 'too-cheap', 'disproved', 'already-cached', 'no-result'],
    ]);
  });

  it('finds repeats that start late', () => {
    const { taking, end } = start();
    const late = taking('late', 2000);
    for (let i = 0; i < 200_000; i++) late(i < 100_000 ? i : i % 50);
    assert.deepEqual(end().suggested, ['late']);
  });

  for (const keys of [200, 1500]) {
    it(`finds ${keys} values that come in turn, and sizes above the cliff`, () => {
      const { taking, end } = start();
      const cyclic = taking('cyclic', 1000);
      for (let i = 0; i < 500_000; i++) cyclic(i % keys);
      const { maxsize, withHeadroom } = end().adviceFor('cyclic').recommendation;
      assert.ok(maxsize >= keys && maxsize <= 2 * keys && withHeadroom > maxsize, `${maxsize}, ${withHeadroom}`);
    });
  }

  it('does not list a function of which only the cheapest branch repeats', () => {
    const { probed, work, end } = start();
    const base = { color: 'red' };
    const merge = probed('merge', ['style'], (style) => {
      work(Array.isArray(style) ? 600 : 2);
      return Array.isArray(style) ? Object.assign({}, ...style.map((part) => merge(part))) : style;
    });
    for (let i = 0; i < 1e5; i++) merge([base, { top: `${i}px` }]);
    assert.deepEqual(end().suggested, []);
  });

  it('advises key paths when only a part of an argument repeats', () => {
    const { taking, end } = start({ rule: { keyPaths: ['code', 'options.ordinal'] } });
    const rule = taking('rule', 20_000, (code, { ordinal }) => `${code} ${ordinal}`, ['code', 'options']);
    for (let count = 0; count < 20_000; count++) rule('en', { count, ordinal: false });
    const { keyBy, maxsize } = end().adviceFor('rule').recommendation;
    assert.deepEqual([keyBy, maxsize], [['code', 'options.ordinal'], 1]);
  });

  it('lists a function whose text is trivial only if its calls are slower than cold samples are', () => {
    const { probed, work, end } = start();
    const [cold, hidden] = [600, 20_000].map((ns) =>
      probed(`takes ${ns}`, ['x'], (x) => (work(ns), x), { isTrivial: true }),
    );
    for (let i = 0; i < 300_000; i++) cold(i & 3);
    for (let i = 0; i < 5000; i++) hidden(i & 3);
    const { suggested, whyNot } = end();
    assert.deepEqual([suggested, whyNot('takes 600')], [['takes 20000'], 'too-cheap']);
  });

  it('finds the best of 60 callers that each take the whole run', () => {
    const { probed, work, end } = start();
    let call = probed('leaf', ['x'], (x) => (work(50_000), x % 7));
    for (let level = 0; level < 60; level++) {
      const inner = call;
      call = probed(`caller${level}`, ['x'], (x) => inner(level === 30 ? x % 20 : x));
    }
    for (let i = 0; i < 5000; i++) call(i);
    const { suggested, adviceFor } = end();
    assert.ok(suggested.length > 0 && suggested.every((name) => adviceFor(name).recommendation.maxsize >= 20));
    assert.ok(
      suggested.every((name) => name === 'leaf' || Number(name.slice(6)) < 30),
      suggested.join(),
    );
  });

  describe('in a large program', () => {
    /** Begins with many cheap functions. */
    function crowded(facts = {}, options = {}) {
      const run = start(facts, options);
      const minor = Array.from({ length: 400 }, (_, index) => run.taking(`minor${index}`, 300));
      const round = (i) => minor.forEach((f) => f(i % 7));
      for (let i = 0; i < 3000; i++) round(i);
      return { ...run, round };
    }

    it('records few calls of the functions that do not matter, and still counts all', () => {
      const { taking, end } = crowded();
      const effect = taking('effect', 20_000, () => {});
      const late = taking('late', 300, (x) => (x > 500 ? x : undefined));
      for (let i = 0; i < 10_000; i++) [effect(1), late(i)].pop();
      const { whyNot, profileOf } = end();
      assert.deepEqual(['minor399', 'effect', 'late'].map(whyNot), ['too-cheap', 'no-result', 'too-cheap']);
      const [minor, effects] = ['minor399', 'effect'].map(profileOf);
      assert.deepEqual([minor.calls, effects.calls], [3000, 10_000]);
      assert.ok(minor.recordedCalls + effects.recordedCalls < 100);
    });

    it('finds a function that matters only later, or in a few calls, or whose repeats lie far apart', () => {
      const { probed, taking, work, round, end } = crowded();
      const late = probed('late', ['x'], (x) => (work(x < 0 ? 200 : 40_000), x));
      const [few, cyclic] = [taking('few', 2.5e6), taking('cyclic', 30_000)];
      const shaped = taking('shaped', 30_000, (text) => text, ['text', 'options']);
      for (let i = 0; i < 100; i++) late(-1);
      for (let i = 0; i < 8000; i++) {
        round(i);
        [late(i % 5), cyclic(i % 200), shaped(`text ${i % 300}`, { strict: true })].pop();
        if (i % 200 === 0) few(1);
      }
      const { suggested, adviceFor } = end();
      assert.deepEqual(suggested.toSorted(), ['cyclic', 'few', 'late', 'shaped']);
      assert.ok(adviceFor('cyclic').recommendation.maxsize >= 200);
    });

    for (const keys of [200, 900]) {
      it(`finds ${keys} values in turn in a function with 6% of the run`, () => {
        const { taking, work, end } = crowded();
        const [plain, shaped] = [taking('plain', 30_000), taking('shaped', 30_000, ({ id }) => id)];
        for (let i = 0; i < 20_000; i++) [work(440_000), plain(i % keys), shaped({ id: i % 200 })].pop();
        const { suggested, adviceFor } = end();
        assert.deepEqual(suggested.toSorted(), ['plain', 'shaped']);
        const [plainSize, shapedSize] = ['plain', 'shaped'].map((name) => adviceFor(name).recommendation.maxsize);
        assert.ok(plainSize >= keys && shapedSize >= 200, `${plainSize}, ${shapedSize}`);
      });
    }

    for (const keys of [2520, 4000]) {
      it(`finds ${keys} values in turn, although no window holds a repeat`, () => {
        const { taking, work, end } = crowded();
        const [plain, shaped] = [taking('plain', 40_000), taking('shaped', 40_000, ({ id }) => id)];
        for (let i = 0; i < 30_000; i++) [work(60_000), plain(i % keys), shaped({ id: i % keys })].pop();
        const { suggested, adviceFor } = end();
        assert.deepEqual(suggested.toSorted(), ['plain', 'shaped']);
        for (const { recommendation } of suggested.map(adviceFor)) {
          assert.ok(recommendation.estimated && recommendation.maxsize > keys / 2, `${recommendation.maxsize}`);
        }
      });
    }

    it('advises key paths for a method that gets a new instance and one of many strings', () => {
      const { taking, work, end } = crowded({ parse: { keyPaths: ['this.loose', 'text'] } });
      class Range {
        loose = true;
      }
      const parse = taking('parse', 20_000, (range, text) => text.trim(), ['this', 'text']);
      for (let i = 0; i < 50_000; i++) [work(10_000), parse(new Range(), `^${i % 200}`)].pop();
      assert.deepEqual(end().suggested, ['parse']);
    });

    it('disproves a method whose object lives for only a few calls', () => {
      const { taking, end } = crowded();
      const next = taking('next', 40_000, (parser) => parser.read(), ['this']);
      class Parser {
        #position = 0;
        read = () => this.#position++;
      }
      for (let i = 0; i < 5000; i++) {
        const parser = new Parser();
        [next(parser), next(parser)].pop();
      }
      assert.equal(end().whyNot('next'), 'disproved');
    });

    it('finds 250 objects in turn in a costly function, although cold code is slow to compare them', () => {
      const isProxy = (value) => (value.isSlow && (run.spent.probeNs += 20_000), false);
      const run = crowded({}, { isProxy });
      const shaped = run.taking('shaped', 60_000, ({ id }) => id);
      for (let i = 0; i < 12_000; i++) [run.work(300_000), shaped({ id: i % 250, isSlow: true })].pop();
      assert.deepEqual(run.end().suggested, ['shaped']);
    });

    it('records a small part of the calls of a costly function that never repeats', () => {
      const { taking, end } = crowded();
      const visit = taking('visit', 10_000);
      for (let i = 0; i < 200_000; i++) visit(i);
      const { whyNot, profileOf } = end();
      assert.equal(whyNot('visit'), 'never-repeats');
      assert.ok(profileOf('visit').recordedCalls < 20_000, `${profileOf('visit').recordedCalls}`);
    });

    it('finds a function that is called only twice, with equal objects', () => {
      const { taking, end } = crowded();
      const load = taking('load', 2e8, ({ path }) => path);
      for (let i = 0; i < 2; i++) load({ path: 'a' });
      assert.deepEqual(end().suggested, ['load']);
    });

    it('finds a recursion whose first call was tiny', () => {
      const { probed, work, end } = crowded();
      const fib = probed('fib', ['n'], (n) => (work(300), n < 2 ? n : fib(n - 1) + fib(n - 2)));
      fib(1);
      fib(28);
      const { suggested, profileOf } = end();
      assert.deepEqual([suggested, profileOf('fib').calls], [['fib'], 1 + 1_028_457]);
    });

    it('goes on counting after a recorded call has thrown', () => {
      const { probed, work, end } = crowded();
      const checked = probed('checked', ['x'], (x) => (work(50), assert.ok(x % 2 === 0), x));
      let thrown = 0;
      for (let i = 0; i < 1000; i++) {
        try {
          checked(i);
        } catch {
          thrown++;
        }
      }
      assert.deepEqual([thrown, end().profileOf('checked').calls], [500, 1000]);
    });
  });

  it('keeps the probes of 300 busy functions to a small part of the run', () => {
    const { taking, spent } = start();
    const functions = Array.from({ length: 300 }, (_, index) => taking(`f${index}`, 1000));
    for (let i = 0; i < 10_000; i++) for (const f of functions) f(i % 7);
    assert.ok(spent.probeNs < 0.15 * spent.ownNs, `${spent.probeNs / spent.ownNs}`);
  });
});
