import assert from 'node:assert/strict';
import { listFunctions, presentName } from '../../../src/source/functions';
import { parseSource } from '../../../src/source/parse';
import { listSharedCalls } from '../../../src/source/shared-calls';

const functionsIn = (text: string) => listFunctions(parseSource(text, 'a.tsx'));

describe('a function without a name', () => {
  const functions = functionsIn(`function outer(list) {
    list.map((x) => x).map((x) => parse(x));
    app.get('/users/:id', () => 1);
    app.get('a.b#c', () => 1);
    list[0](function* () {});
    const button = <a onClick={() => 1} />;
    (() => 1)();
    return () => 1;
  }`);

  it('is named after its use', () => {
    assert.deepEqual(
      functions.slice(1).map(({ name }) => name.replace('outer.', '')),
      [
        ...['<map callback>', '<map callback>~2', '<get /users/:id callback>', '<get callback>', '<0 callback>'],
        ...['<onClick handler>', '<function>', '<returned function>'],
      ],
    );
  });

  it('keeps that name inside a cache', () => {
    const text = 'function a() { return memoize(() => 1); } function b() { return cached.store(() => 1); }';
    assert.deepEqual(
      functionsIn(text).map(({ name }) => name),
      ['a', 'a.<returned function>', 'b', 'b.<returned function>'],
    );
  });

  it('is still found by the name in a stored choice or report', () => {
    const stored = ['', '~2@parse', '~5', '~8', '~9'].map((end) => presentName(functions, `outer.<anonymous>${end}`));
    assert.deepEqual(stored, [
      ...['outer.<map callback>', 'outer.<map callback>~2@parse', 'outer.<onClick handler>', 'outer.<0 callback>'],
      'outer.<anonymous>~9',
    ]);
    assert.equal(presentName(functions, 'outer'), 'outer');
  });
});

describe('the calls of one function at several places', () => {
  const sharedIn = (text: string) =>
    listSharedCalls(functionsIn(text)).map(
      ({ name, inputs, places }) => `${name}(${inputs.map((input) => input.name)}) ${places.length}`,
    );

  it('are named after the callee, and their inputs after what is passed', () => {
    const text =
      "const a = (x, n) => api.has('k', n.class, x.api), b = (y, m) => api.has('l', m.class, y.api) + api.has(y);";
    assert.deepEqual(sharedIn(text), ['@api.has(name,value,value3) 2']);
  });

  it('leave out a local callee, a constant, an effect and an argument that takes work', () => {
    const twice = (call: string) => sharedIn(`function a(x) { ${call} } function b(x) { ${call} }`);
    assert.deepEqual(twice('return g(x);'), ['@g(x) 2']);
    for (const call of ['return x.g(x);', 'return g(1);', 'g(x);', 'return g(x.trim());', 'return g({ x });'])
      assert.deepEqual(twice(call), [], call);
  });
});
