// Builds the .vsix: into the project's root, or to the path that is given.
import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ensureBuilt, root, run } from './setup.mjs';

const MAX_BYTES = 5_000_000;

ensureBuilt();
const vsix = resolve(process.argv[2] ?? join(root, 'memoscope.vsix'));
// Everything is bundled. Without a repository's address, vsce refuses a page with a link that would be dead.
const flags = ['--no-dependencies', '--allow-missing-repository', '--readme-path', 'docs/extension.md'];
run(process.execPath, ['node_modules/@vscode/vsce/vsce', 'package', ...flags, '--out', vsix]);
const { size } = statSync(vsix);
if (size >= MAX_BYTES) throw new Error(`${vsix} takes ${size} bytes, and the limit is ${MAX_BYTES}.`);
