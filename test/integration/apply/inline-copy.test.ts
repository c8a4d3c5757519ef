import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findApplied } from '../../../src/apply';
import { createSafetyChecker } from '../../../src/safety';
import { memoscope } from '../../support/cli';
import { useProjects } from '../../support/projects';

const SETTINGS = { result: 'copy', primitivesOnly: true };
const FLAT = [
  "return text.split('.');",
  "return text.split('.').map((part) => part.length);",
  'const parts = []; text.replace(/(\\w)+/g, (all, last) => parts.push(last || all)); return parts;',
];
const NOT_FLAT = [
  "return text.split('.').map((part) => ({ part }));",
  "return text.split('.').map((part) => [part]);",
  'return /\\w/.exec(text) ?? [];',
  'const parts = []; text.replace(/(?<last>\\w)+/g, (all, last, at, whole, groups) => parts.push(groups)); return parts;',
  "const parts = text.split('.'); parts.whole = text; return parts;",
  "const parts = text.split('.'); parts[text] = 1; return parts;",
  "return Object.freeze(text.split('.'));",
  "return text ? text.split('.') : undefined;",
  "return Promise.resolve(text.split('.'));",
];

describe('copied results in an inline cache', () => {
  const project = useProjects();

  it('need a result that is known to be an array of primitives', () => {
    const bodies = [...FLAT, ...NOT_FLAT];
    const root = project({ 'a.mjs': bodies.map((body, at) => `export function f${at}(text) { ${body} }`).join('\n') });
    const checker = createSafetyChecker({ root });
    const isFlat = (_, at) => checker.check(join(root, 'a.mjs'), `f${at}`, SETTINGS).returnsFlatArray;
    assert.deepEqual(bodies.filter(isFlat), FLAT);
  });

  it('give each caller its own array, take new settings and are removed', async () => {
    const source = `function partsOf(text) {
  return text.split('.');
}
for (const text of ['a.b', 'a.b', 'a.b']) console.log(partsOf(text).pop());
`;
    const root = project({ 'a.js': source });
    const read = () => readFileSync(join(root, 'a.js'), 'utf8');
    for (const maxsize of [1, 8]) {
      await memoscope(root, `apply a.js#partsOf --maxsize ${maxsize} --result copy --primitives-only --write`);
      assert.deepEqual(readdirSync(root), ['a.js']);
      assert.deepEqual(
        findApplied(read(), 'a.js').map((fn) => [fn.maxsize, fn.result]),
        [[maxsize, 'copy']],
      );
      assert.equal(execFileSync(process.execPath, ['a.js'], { cwd: root, encoding: 'utf8' }), 'b\nb\nb\n');
    }
    await memoscope(root, 'remove a.js#partsOf --write');
    assert.equal(read(), source);
  });
});
