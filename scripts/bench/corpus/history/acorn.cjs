// A template engine parses the expressions of its views one by one. Unseen: other versions of the language.
const { unseen, below, pick, record, report } = require('workload');
const acorn = require('./lib');

const expressions = [
  'user.name',
  'items.length > 0',
  'format(price, "EUR")',
  'open ? "on" : "off"',
  'let',
  'await + 1',
];
for (let count = 0; count < (unseen ? 3000 : 40_000); count++) {
  const options = unseen ? { ecmaVersion: pick([3, 5, 2022]), sourceType: pick(['script', 'module']) } : {};
  try {
    const { type, end } = acorn.parseExpressionAt(`${pick(expressions)} || ${below(99)}`, 0, {
      ecmaVersion: 2022,
      ...options,
    });
    record(type + end);
  } catch (error) {
    record(error.message);
  }
}
report();
