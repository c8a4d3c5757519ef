import assert from 'node:assert/strict';
import { runInNewContext } from 'node:vm';
import { transformSync } from 'esbuild';
import fc from 'fast-check';
import ts from 'typescript';
import { instrument } from '../../../src/instrument';
import { unmark } from '../../../src/protocol/markers';
import { createRuntime } from '../../../src/runtime/loader/global';

const rewrite = (request) => instrument({ file: '/f.js', mapToItself: false, sources: [], ...request });

function run(code, witness = undefined) {
  const thread = witness && { witness };
  return runInNewContext(code, { __memoscope__: createRuntime(assert.fail, () => thread) });
}

describe('watched comparisons', () => {
  it('give what they gave, in any nesting, and keep their text', () => {
    const { expression } = fc.letrec((tie) => ({
      expression: fc.oneof(
        fc.constantFrom('a', 'b', 'one', 'text', 'nothing', 'nan', 'null', 'pick(a)', '{ valueOf: () => 1 }.valueOf()'),
        fc
          .tuple(tie('expression'), fc.constantFrom('===', '!==', '==', '!=', '&&', '<', ','), tie('expression'))
          .chain(([left, operator, right]) =>
            fc.constantFrom(`${left} ${operator} ${right}`, `((${left})/* ) */${operator}\n(${right}))`),
          ),
      ),
    }));
    const property = fc.property(expression, (text) => {
      const code = `var a = [1], b = [1], one = 1, text = '1', nothing, nan = NaN, pick = (x) => x;
        function f() { return[${text}] } JSON.stringify(f())`;
      const rewritten = rewrite({ code, watchesComparisons: true }).code ?? code;
      assert.equal(run(rewritten), run(code));
      assert.ok(unmark(rewritten).startsWith(code));
    });
    fc.assert(property, { seed: 22, numRuns: 300 });
  });

  it('report two different objects, and nothing else', () => {
    const code = 'var a = [1], b = [2], n = 1; a === a; a == n; a !== b; a === null;';
    const compared: unknown[] = [];
    run(rewrite({ code, watchesComparisons: true }).code, { compared: (a, b) => compared.push(`${a} ${b}`) });
    assert.deepEqual(compared, ['1 2']);
  });
});

describe('watched reads', () => {
  it('show the value of a variable or a member in compiled code, and leave alone what is no plain value', () => {
    const text = `export let at = { n: 1 }, count = 0;
at = { n: 2 };
count += at.n;
globalThis.result = [{ at }.at.n, typeof at, at?.n, count].join();`;
    const places: [number, string, string][] = [
      [2, 'at =', 'at'],
      [3, 'count', 'count'],
      [3, 'at.n', 'at'],
      [4, 'at, at?', 'at'],
      [4, 'at?.n', 'at?.n'],
      [4, 'count', 'count'],
    ];
    const marks = places.map(([line, near, read], index) => {
      const column = text.split('\n')[line - 1].indexOf(near);
      return { index, line, column, endLine: line, endColumn: column + read.length, isRead: true };
    });
    const { outputText, sourceMapText } = ts.transpileModule(text, {
      compilerOptions: { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022, sourceMap: true },
    });
    const { code } = rewrite({
      code: outputText,
      mappings: [{ line: 0, column: 0, source: 0, name: 0, mappings: JSON.parse(sourceMapText!).mappings }],
      sources: [{ file: '/f.js', chosen: [], marks, mapped: { index: 0, text, doubtful: false } }],
    });
    const seen: string[] = [];
    const read = (mark, value) => seen.push(`${mark} ${JSON.stringify(value)}`);
    assert.equal(run(`var exports = {};${code}\nresult`, { read }), '2,object,2,2');
    assert.deepEqual(seen, ['2 {"n":2}', '4 2', '5 2']);
  });
});

describe('watched calls', () => {
  const SOURCE = `var o = { n: 1, self() { return this }, get() { return this.n }, Made: function () { return Number } }, none;
var all = [o.self().get(), none?.get().n, o?.self().n, new new o.Made()(2).valueOf()];
o.get();
all.join()`;
  const marks = ['o.self()', 'o.self().get()', 'none?.get()', 'o?.self()', 'new o.Made()', 'o.get()'].map(
    (text, index) => {
      const lines = SOURCE.slice(0, SOURCE.indexOf(text)).split('\n');
      const [line, column] = [lines.length, lines.at(-1)!.length];
      return { index, line, column, endLine: line, endColumn: column + text.length };
    },
  );
  const source = { file: '/f.js', chosen: [], marks };
  const { code: compiled, map } = transformSync(SOURCE, { minifyWhitespace: true, sourcemap: true });
  const requests = {
    source: { code: SOURCE, sources: [source] },
    'compiled code': {
      code: compiled,
      mappings: [{ line: 0, column: 0, source: 0, name: 0, mappings: JSON.parse(map).mappings }],
      sources: [{ ...source, mapped: { index: 0, text: SOURCE, doubtful: false } }],
    },
  };

  for (const [title, request] of Object.entries(requests)) {
    it(`show each value that is used in ${title}, and keep receivers and optional chains`, () => {
      const { code, marked } = rewrite(request);
      const given: string[] = [];
      assert.equal(run(code, { gave: (mark, value) => given.push(`${mark} ${typeof value}`) }), '1,,1,2');
      assert.deepEqual(marked, [0, 1, 2, 3, 4, 5]);
      assert.deepEqual(given, ['0 object', '1 number', '2 undefined', '3 number', '4 function']);
    });
  }
});
