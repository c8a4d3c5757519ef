// The files of a monorepo are checked for imports that no package.json declares. Unseen: other sets of packages.
const { unseen, below, project, times, record, report } = require('workload');
const { join } = require('node:path');
const { Linter } = require('eslint/lib/linter');

const linter = new Linter();
linter.defineRule('extraneous', require('./lib/lib/rules/no-extraneous-dependencies'));
const manifest = () => {
  const dependencies = Object.fromEntries(times(150, () => [`package-${below(400)}`, `^${below(9)}.0.0`]));
  return JSON.stringify({ name: 'part', version: '1.0.0', dependencies }, null, 2);
};
const parts = times(12, (n) => `packages/p${n}`);
const root = project({
  ...Object.fromEntries(['.', ...parts].map((part) => [`${part}/package.json`, manifest()])),
  ...Object.fromEntries(times(3, (n) => [`node_modules/package-${n}/index.js`, ''])),
});
for (let file = 0; file < (unseen ? 60 : 350); file++) {
  const packageDir = (unseen ? [parts[file % 12]] : ['.', ...parts]).map((part) => join(root, part));
  const config = {
    rules: { extraneous: ['error', { packageDir }] },
    parserOptions: { ecmaVersion: 2020, sourceType: 'module' },
  };
  const text = `import a from 'package-${below(3)}';\nexport default a(${file});`;
  record(linter.verify(text, config, join(root, parts[file % 12], `file${file}.js`)).map(({ message }) => message));
}
report();
