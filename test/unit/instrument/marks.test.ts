import assert from 'node:assert/strict';
import { runInNewContext } from 'node:vm';
import { transformSync } from 'esbuild';
import { instrument } from '../../../src/instrument';

const SOURCE = `function f(n, fallback = ready()) {
  if (n === 1) log('one');
  const value = n === 2 ? log('two') : n === 3 && log('three');
  for (const item of n === 4 ? [1] : []) { log('four') }
  return value;
}
function log() {}
function ready() {}
for (const n of inputs) f(n);`;

const PLACES = [`log('one')`, `log('two')`, `log('three')`, `log('four')`, 'n, fallback'].map((text, index) => {
  const lines = SOURCE.slice(0, SOURCE.indexOf(text)).split('\n');
  return { index, line: lines.length, column: lines.at(-1)!.length };
});

describe('marks', () => {
  const { code: compiled, map } = transformSync(SOURCE, { minifyWhitespace: true, sourcemap: true });
  const source = { file: '/f.js', chosen: [], marks: PLACES };
  const mappings = [{ line: 0, column: 0, source: 0, name: 0, mappings: JSON.parse(map).mappings }];
  const requests = {
    source: { code: SOURCE, sources: [source] },
    'compiled code': {
      code: compiled,
      mappings,
      sources: [{ ...source, mapped: { index: 0, text: SOURCE, doubtful: false } }],
    },
  };

  for (const [title, request] of Object.entries(requests)) {
    it(`report a place in ${title} exactly when it runs, and leave out one that cannot be marked`, () => {
      const { code, marked } = instrument({ ...request, file: '/f.js', mapToItself: false });
      assert.deepEqual(marked, [0, 1, 2, 3]);
      const reached: number[] = [];
      runInNewContext(code!, { inputs: [0, 4, 3, 2, 1], __memoscope__: { reached: (i: number) => reached.push(i) } });
      assert.deepEqual(reached, [3, 2, 1, 0]);
    });
  }
});
