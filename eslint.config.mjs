import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

const editor = { group: ['vscode'], message: 'Only src/extension imports vscode.' };
const node = { group: ['node:*'], message: 'This folder also runs outside Node.' };
const folders = (...names) => ({
  regex: `^(\\.\\./)+(${names.join('|')})(/|$)`,
  message: 'Data flows one way: see docs/architecture.md.',
});
const boundary = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });
const frontEnds = ['extension', 'webview', 'cli'];

export default ts.config(
  { ignores: ['**/node_modules', 'dist', '.cache', '.vscode-test', 'examples/out', 'test/safety/labelled'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['test/**', 'scripts/**'],
    languageOptions: { globals: { ...globals.mocha, ...globals.browser } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  boundary(['src/cache/**'], { regex: '^(?!\\./)', message: 'Apply copies this folder, so it imports nothing.' }),
  boundary(['src/protocol/**'], editor, node, folders('source', 'runtime', 'collector', 'advice', ...frontEnds)),
  boundary(['src/source/**'], editor, folders('runtime', 'collector', 'advice', ...frontEnds)),
  boundary(
    ['src/runtime/*', 'src/runtime/inspect/**'],
    editor,
    node,
    folders('source', 'collector', 'advice', ...frontEnds),
  ),
  boundary(['src/runtime/node/**'], editor, folders('collector', 'advice', ...frontEnds)),
  boundary(['src/advice/**'], editor, node, folders('source', 'runtime', 'collector', ...frontEnds)),
  boundary(['src/collector/**'], editor, folders('runtime', ...frontEnds)),
  boundary(['src/cli/**'], editor, folders('runtime', 'extension', 'webview')),
  boundary(['src/webview/**'], editor, node, folders('source', 'runtime', 'collector', 'extension', 'cli')),
);
