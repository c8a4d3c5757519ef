import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

export default ts.config(
  { ignores: ['**/node_modules', 'dist', '.cache', '.vscode-test', 'examples/out', 'test/fixtures/{golden,labelled}'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // What it returns depends on the optional parts that Apply writes.
  { files: ['src/cache/lru-cache-adapter.ts'], rules: { '@typescript-eslint/explicit-function-return-type': 'off' } },
  // These are what the last release wrote, byte for byte.
  { files: ['test/fixtures/apply/released/**'], rules: { '@typescript-eslint/ban-ts-comment': 'off' } },
  {
    files: ['test/**', 'scripts/**', '*.cjs'],
    languageOptions: { globals: { ...globals.mocha, ...globals.browser } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
