// Builds the .vsix: into the project's root, or to the path that is given.
import { cpSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { ensureBuilt, root, run } from './setup.mjs';

const MAX_BYTES = 5_000_000;
/** What .vscodeignore picks from. In the checkout, vsce would first list every file of the tests' toolchains. */
const SOURCES = [
  '.vscodeignore',
  'package.json',
  'LICENSE',
  'CHANGELOG.md',
  'dist',
  'docs/extension.md',
  'examples/src',
  'media',
];

ensureBuilt();
const vsix = resolve(process.argv[2] ?? join(root, 'memoscope.vsix'));
const copy = mkdtempSync(join(tmpdir(), 'memoscope-vsix-'));
try {
  for (const path of SOURCES) cpSync(join(root, path), join(copy, path), { recursive: true });
  // Everything is bundled. Without a repository's address, vsce refuses a page with a link that would be dead.
  const flags = ['--no-dependencies', '--allow-missing-repository', '--readme-path', 'docs/extension.md'];
  run(process.execPath, [join(root, 'node_modules/@vscode/vsce/vsce'), 'package', ...flags, '--out', vsix], {
    cwd: copy,
  });
} finally {
  rmSync(copy, { recursive: true, force: true });
}
const { size } = statSync(vsix);
if (size >= MAX_BYTES) throw new Error(`${vsix} takes ${size} bytes, and the limit is ${MAX_BYTES}.`);
