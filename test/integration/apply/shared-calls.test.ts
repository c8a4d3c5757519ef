import assert from 'node:assert/strict';
import { findApplied } from '../../../src/apply';
import { lines, Workspace } from '../../support/apply';

const FEATURES = lines(
  'exports.runs = 0;',
  'exports.supports = (feature, target) => (exports.runs++, `${feature} in ${target}`);',
  'exports.Range = class { constructor(text) { exports.runs++; this.text = text; } };',
);

const RULES = lines(
  "const features = require('./features.js');",
  'const { supports, Range } = features;',
  '',
  "const grid = (target) => supports('grid', target);",
  'function any(rule, target) {',
  '  return supports(rule.default, target) + (0, supports)(rule.default, target).length;',
  '}',
  'const lower = (text) => new Range(text).text;',
  'const upper = (text) => new Range(text).text.toUpperCase();',
  '',
  "for (const id of [1, 2]) console.log(grid('old'), any({ id, default: 'grid' }, 'old'), lower('a'), upper('a'));",
  'console.error(features.runs);',
  'console.log(features.runs <= 2);',
);

describe('Apply, on the calls of one function at several places', () => {
  for (const cache of ['inline', 'small', 'fast'] as const) {
    it(`gives them one ${cache} cache, which can be tuned and removed under either name`, () => {
      const workspace = new Workspace({ 'a.js': RULES, 'features.js': FEATURES });
      const plain = workspace.node('a.js');
      workspace.apply(['a.js#@supports', 'a.js#@Range'], { cache });
      assert.equal(workspace.node('a.js'), plain.replace(/false\n$/, 'true\n'));
      assert.match(workspace.read('a.js'), /const grid = \(target\) => cachedSupports\('grid', target\);/);
      workspace.apply(['a.js#@supports'], { maxsize: 9 });
      assert.deepEqual(
        findApplied(workspace.read('a.js'), 'a.js').map(({ name, maxsize }) => `${name} ${maxsize}`),
        ['cachedSupports 9', 'cachedRange 3'],
      );
      workspace.remove(['a.js#@supports', 'a.js#cachedRange']);
      assert.equal(workspace.read('a.js'), RULES.replace('(0, supports)', 'supports'));
    });
  }

  it("takes each parameter's type from the variables that are passed, or else from the callee", () => {
    const source = lines(
      "import { supports } from './features';",
      '',
      "export const grid = (target: string): boolean => supports('grid', target);",
      "export const flex = (target: string): boolean => supports('flex', target);",
    );
    const features = "export const supports = (feature: 'grid' | 'flex', target: string) => feature < target;";
    const workspace = new Workspace({ 'a.ts': source, 'features.ts': features });
    workspace.apply(['a.ts#@supports']);
    assert.match(
      workspace.read('a.ts'),
      /function cachedSupports\(name: Parameters<typeof supports>\[0\], target: string\)/,
    );
    workspace.tsc('--noEmit', '--target', 'es2022', 'a.ts');
    workspace.remove(['a.ts#@supports']);
    assert.equal(workspace.read('a.ts'), source);
  });
});
