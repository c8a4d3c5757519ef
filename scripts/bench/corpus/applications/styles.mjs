import standard from 'stylelint-config-standard';
import stylelint from './lib/index.mjs';

const rules = { ...standard.rules, 'selector-class-pattern': null };
const { results } = await stylelint.lint({ files: 'input/**/*.css', config: { rules } });
for (const { warnings } of results.sort((a, b) => a.source.localeCompare(b.source))) console.log(warnings.length);
