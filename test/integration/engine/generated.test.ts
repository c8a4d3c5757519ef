// Seeded properties over generated programs, many to a process.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { POLICIES } from '../../../src/protocol/settings';
import { useProjects } from '../../support/projects';
import { assertHas, assertSameRun, plain, profile, target } from '../../support/engine';

const SEED = Number(process.env.SEED ?? 20_261);

const { statements } = fc.letrec<{ value: string; statement: string; statements: string }>((tie) => {
  const [value, block] = [tie('value'), tie('statements')];
  const shaped = (parts: fc.Arbitrary<string>[], shape: (...texts: string[]) => string) =>
    fc.tuple(...parts).map((texts) => shape(...texts));
  return {
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom('a', 'b', 'v', '1', '"s"', 'undefined', '[a].length', '`${b}`'),
      shaped([value, value], (x, y) => `(${x}) + (${y})`),
      shaped([value, value], (x, y) => `a ? (${x}) : (${y})`),
      shaped([value, value], (x, y) => `${x}, ${y}`),
      shaped([value], (x) => `(() => { return ${x} })()`),
      shaped([value], (x) => `AWAIT (${x})`),
      fc.constant('a > 0 ? AWAIT SELF : 0'),
      fc.constant('(function () {}).name'),
    ),
    statement: fc.oneof(
      { maxDepth: 3 },
      shaped([value], (x) => `v = (${x});`),
      shaped([value], (x) => `return ${x};`),
      shaped([value], (x) => `if (b) return(${x})\n`),
      fc.constantFrom('if (a > 1) return\n', 'if (a === b) throw v;', 'var w = function () {}; v += w.name;'),
      shaped([block, block], (x, y) => `if (a & 1) { ${x} } else { ${y} }`),
      shaped([block, block], (x, y) => `try { ${x} } finally { ${y} }`),
      shaped([block, block], (x, y) => `try { ${x} } catch { ${y} }`),
      shaped([block], (x) => `for (const i of [0, 1]) try { ${x} } finally { if (i < b) continue; }`),
      shaped([block, block], (x, y) => `switch (b) { case 0: ${x} case 1: break; default: ${y} }`),
      shaped([block], (x) => `{ v += inner(); function inner() { return 7; } ${x} }`),
    ),
    statements: fc.array(tie('statement'), { maxLength: 3 }).map((list) => list.join(' ')),
  };
});

/** A declaration of NAME, and how to call it. */
const FORMS = [
  ['ASYNC function NAME(a, b) { BODY }', 'NAME(A, B)'],
  ['const NAME = ASYNC (a, b = 1) => { BODY };', 'NAME(A, B)'],
  ['const NAME = ASYNC function (...[a, b]) { BODY };', 'NAME(A, B)'],
  ['const NAME = ASYNC function (a, b) { "use strict"\n BODY };', 'NAME(A, B)'],
  ['const NAME = ASYNC ([a], { length: b }) => { BODY };', 'NAME("012".at(A) ?? "0", "x".repeat(B))'],
  ['class NAME { static ASYNC m(a, b) { BODY } }', 'NAME.m(A, B)'],
] as const;

const generated = fc.record({ body: statements, form: fc.constantFrom(...FORMS), isAsync: fc.boolean() });

describe('generated programs', () => {
  const project = useProjects();

  it('print the same when plain, observed and tried', async () => {
    const functions = fc.sample(generated, { seed: SEED, numRuns: 80 }).map(({ body, form, isAsync }, index) => {
      const call = (a: string, b: string) => form[1].replace('NAME', `f${index}`).replace('A', a).replace('B', b);
      // The word is a name, and no keyword, in an arrow that is not async.
      const text = body.replace(/\(\(\) => \{.*?\}\)\(\)/g, (arrow) => arrow.replaceAll('AWAIT', ''));
      const hasArrow = text.includes('=>');
      const source = form[0]
        .replace('NAME', `f${index}`)
        .replace('ASYNC', isAsync && !hasArrow ? 'async' : '')
        .replace('BODY', () => `let v = 0; ${text}`)
        .replaceAll('AWAIT', isAsync && !hasArrow ? 'await' : '')
        .replaceAll('SELF', call('a - 1', 'b'));
      return { source, name: `f${index}${form[0].startsWith('class') ? '.m' : ''}`, call: call('a', 'b') };
    });
    const root = project({
      'main.mjs': `${functions.map(({ source }) => source).join('\n')}
        for (const call of [${functions.map(({ call }) => `(a, b) => ${call}`)}]) {
          for (const [a, b] of ['00', '11', '20', '11', '22', '01', '20', '00']) {
            try { console.log(await call(+a, +b)); } catch (error) { console.log('threw', error); }
          }
        }`,
    });
    const args = ['main.mjs'];
    const expected = await plain(root, { args });
    assert.equal(expected.stderr, '');
    const runs = [];
    for (const mode of ['observe', 'try'] as const) {
      const targets = functions.map(({ name }) => target(root, `main.mjs#${name}`, { mode, maxsize: 3 }));
      runs.push(await profile(root, { targets, args }));
      assertSameRun(runs.at(-1)!, expected);
    }
    for (const { name, source } of functions) {
      const { hits, misses } = runs[1].named(name);
      assert.ok(misses! > 0, source);
      assertHas(runs[0].named(name), { hits, misses }, source);
    }
  });

  it('give in a trial the counts that were predicted for their call graph', async () => {
    const key = fc.nat(11);
    const graph = fc.record({
      edges: fc.array(fc.array(key, { maxLength: 3 }), { minLength: 12, maxLength: 12 }),
      throwing: fc.array(key, { maxLength: 1 }),
      roots: fc.array(key, { minLength: 5, maxLength: 40 }),
      maxsize: fc.integer({ min: 0, max: 9 }),
      policy: fc.constantFrom(...POLICIES),
    });
    const graphs = fc.sample(graph, { seed: SEED, numRuns: 50 });
    const root = project({
      'main.js': graphs
        .map(({ edges, throwing, roots }, index) => {
          const below = edges.map((list, from) => list.filter((to) => to < from));
          return `function g${index}(k) {
            for (const next of ${JSON.stringify(below)}[k]) try { g${index}(next); } catch (e) { if (k & 1) throw e; }
            if ([${throwing}].includes(k)) throw k;
          }
          for (const k of [${roots}]) try { g${index}(k); } catch {}`;
        })
        .join('\n'),
    });
    const at = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
    const run = (settings: (each: (typeof graphs)[0]) => object) =>
      profile(root, { at, targets: graphs.map((each, index) => target(root, `g${index}`, settings(each))) });
    const tried = await run(({ maxsize, policy }) => ({ maxsize, policy }));
    for (const source of [await run(() => ({ mode: 'observe' })), await run(() => ({ maxsize: null }))]) {
      for (const [index, each] of graphs.entries()) {
        const { hits, misses } = tried.named(`g${index}`);
        const predicted = source
          .named(`g${index}`)
          .policies![each.policy].find(({ maxsize }) => maxsize === each.maxsize);
        assertHas(predicted, { hits, misses, estimated: undefined }, JSON.stringify(each));
      }
    }
  });
});
