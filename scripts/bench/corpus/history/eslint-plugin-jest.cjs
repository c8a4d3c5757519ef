// Test files are linted with all of the plugin's rules. Unseen: imported and shadowed names, and aliases in the settings.
const { unseen, below, pick, times, record, report } = require('workload');
const { Linter } = require('eslint/lib/linter');
const plugin = require('./lib');

const names = Object.keys(plugin.rules).filter((name) => !/unbound-method|no-deprecated-functions/.test(name));
const linter = new Linter();
for (const name of names) linter.defineRule(name, plugin.rules[name]);
const rules = Object.fromEntries(names.map((name) => [name, 'error']));

const matchers = ['toBe(1)', 'toStrictEqual([])', 'not.toBeNull()', 'toHaveLength(2)', 'resolves.toBe(0)'];
const check = () => `expect(total(${below(99)})).${pick(matchers)};`;
const test = (n) => `it('adds ${n}', () => { expect.hasAssertions(); ${times(4, check).join('\n')} });`;
const fixtures = times(40, (n) => `const fixture${n} = { id: ${n} };`).join('\n');
const heads = ['', "import { it } from '@jest/globals';", 'const expect = () => {};'];
for (let file = 0; file < (unseen ? 6 : 4); file++) {
  const group = unseen ? pick(['describe', 'context']) : 'describe';
  const text = `${unseen ? pick(heads) : ''}\n${fixtures}\n${group}('cart ${file}', () => {\n${times(unseen ? 5 : 20, test).join('\n')}\n});`;
  const settings = unseen && file % 2 ? { jest: { globalAliases: { describe: ['context'] } } } : {};
  const messages = linter.verify(text, { rules, settings, parserOptions: { ecmaVersion: 2020, sourceType: 'module' } });
  for (const { ruleId, line, message } of messages) record(`${ruleId} ${line} ${message}`);
}
report();
