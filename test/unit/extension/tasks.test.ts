import assert from 'node:assert/strict';
import { linkSync } from 'node:fs';
import { tasks } from '../../../src/extension/analysis/tasks';
import { cacheSettingsOf } from '../../../src/protocol/settings';
import { Workspace } from '../../support/apply';

describe("The editor's analysis", () => {
  it('refuses to edit a file of a package that other projects link to', () => {
    const workspace = new Workspace({ 'node_modules/a/a.js': 'exports.f = (x) => x * 2;\n' });
    const file = workspace.path('node_modules/a/a.js');
    const edit = () =>
      tasks.edit('apply', [{ file, name: 'f', ...cacheSettingsOf({}) }], { root: workspace.root, texts: {} });
    assert.equal(edit().length, 1);
    linkSync(file, workspace.path('store.js'));
    assert.throws(edit, /shared with other projects/);
  });

  it('outlines the calls of one function at several places, and gives a stored name its present form', () => {
    const workspace = new Workspace({ 'a.js': 'const a = (x) => g(x, 1);\nuse((y) => g(y, 2));\n' });
    const [{ name, line, expression }] = tasks.outline(workspace.path('a.js'), undefined, ['@g']).expressions;
    assert.deepEqual([name, line, expression], ['@g', 1, 'g(x, value), at 2 places']);
    assert.equal(tasks.presentNameIn(workspace.path('a.js'), '<anonymous>@g'), '<use callback>@g');
  });
});
