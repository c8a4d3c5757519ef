import assert from 'node:assert/strict';
import { expressionAtRange, listExpressions } from '../../../src/source/expressions';
import { isExpression, memoizableNamed } from '../../../src/source/memoizable';
import { listFunctions } from '../../../src/source/functions';
import { parseSource } from '../../../src/source/parse';

const functionsIn = (text: string) => listFunctions(parseSource(text, 'a.ts'));

function expression(text: string, name: string) {
  const found = memoizableNamed(functionsIn(text), name);
  assert.ok(found && isExpression(found), `${name} is missing`);
  return found;
}

describe('expressions', () => {
  it('are named after their function and their callee', () => {
    const [fn] = functionsIn('function f(a) { return new Intl.Collator(a).compare(g(1), g(() => h())); }');
    assert.deepEqual(
      listExpressions(fn).map(({ name }) => name),
      ['f@Intl.Collator', 'f@compare', 'f@g', 'f@g~2'],
    );
  });

  it("are named without a compiler's or a type's wrapping, and still found by a stored name that has none", () => {
    const text = 'function f(a) { return [(0, api.has)(a), g!(a), make(1)(a)]; }';
    assert.deepEqual(
      listExpressions(functionsIn(text)[0]).map(({ name }) => name),
      ['f@api.has', 'f@g', 'f@make', 'f@make()'],
    );
    const { name, start } = expression(text, 'f@…~2');
    assert.deepEqual({ name, start }, { name: 'f@…~2', start: text.indexOf('g!') });
  });

  const INPUTS: [text: string, inputs: string[]][] = [
    ['const m = 1; function f(a, b) { return g(b, m, { a: b.a }); }', ['b']],
    ['function f(a) { const c = 1; for (const d of a) x = g(d, this.e, c); }', ['this', 'd', 'c']],
    ['function f(a, T) { return g<T>((a) => a as T, function () { return this; }); }', []],
    ['function f(a) { { var v; } return g({ v, [a]: 1 }); }', ['v', 'a']],
    ['(function () { const m = 1; function f(a) { return g(a, m); } })();', ['a']],
    ['(function (_, make) {})(this, function (m) { function f(a) { return g(a, m); } });', ['a']],
    ['for (const m of ms) { function f(a) { return g(a, m); } }', ['a', 'm']],
    ['[1].map((m) => { function f(a) { return g(a, m); } });', ['a', 'm']],
  ];
  for (const [text, inputs] of INPUTS) {
    it(`finds the inputs in ${text}`, () => {
      const found = expression(text, 'f@g');
      assert.deepEqual([found.inputs.map(({ name }) => name), found.refusal], [inputs, undefined]);
    });
  }

  const REFUSED: [body: string, reason: RegExp][] = [
    ['return g(await a);', /await/],
    ['return g(arguments[0]);', /arguments/],
    ['return g(a++);', /assigns to `a`/],
    ['const c = g(() => c);', /reads `c` before/],
    ['g(a);', /only for its effect/],
  ];
  for (const [body, reason] of REFUSED) {
    it(`refuses ${body}`, () => assert.match(expression(`async function f(a) { ${body} }`, 'f@g').refusal!, reason));
  }

  it('are found by a selection', () => {
    const text = 'function f(a) { return new RegExp(a).test(g(a)); }';
    const selecting = (part: string) =>
      expressionAtRange(functionsIn(text), text, text.indexOf(part), text.indexOf(part) + part.length)?.name;
    assert.deepEqual([' new RegExp(a)', 'RegExp', 'new RegExp(a).test(g(a));', 'return'].map(selecting), [
      'f@RegExp',
      'f@RegExp',
      'f@test',
      undefined,
    ]);
  });
});
