import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageInto } from '../../support/editor/editor';
import { useProjects } from '../../support/projects';

const ROOT = join(__dirname, '../../..');

describe('the .vsix', () => {
  const project = useProjects();

  it('holds the changelog, every bundle, and the notices of the packages in them', () => {
    // A zip file has its names as plain text.
    const shipped = readFileSync(packageInto(project({})));
    assert.ok(shipped.includes('extension/changelog.md'));
    const built = readdirSync(join(ROOT, 'dist')).filter((name) => !/\.\d+$/.test(name));
    assert.deepEqual(
      built.filter((name) => !shipped.includes(`extension/dist/${name}`)),
      [],
    );
    const notices = readFileSync(join(ROOT, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
    for (const name of ['@babel/parser', 'preact', 'typescript', '@vscode/codicons']) {
      assert.match(notices, new RegExp(`^${name} \\d`, 'm'));
    }
  });

  it('has a page without links or images, since there is no address that they could lead to', () => {
    assert.doesNotMatch(readFileSync(join(ROOT, 'docs/extension.md'), 'utf8'), /\]\(|<img|<a /);
  });
});
