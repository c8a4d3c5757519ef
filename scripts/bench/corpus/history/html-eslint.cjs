// Components with HTML in template literals are linted with the recommended rules. Unseen: markup with other faults.
const { unseen, below, pick, times, record, report } = require('workload');
const { Linter } = require('eslint/lib/linter');
const plugin = require('./lib');

const names = Object.keys(plugin.configs.recommended.rules).map((name) => name.replace('@html-eslint/', ''));
const linter = new Linter();
for (const name of names) linter.defineRule(name, plugin.rules[name]);
const rules = Object.fromEntries(names.map((name) => [name, 'error']));

const items = unseen
  ? ['<img src="a.png">', "<p id='a' id='b'>${text}</p>", '<center>old</center>']
  : ['<li class="row">${text}</li>', '<li><a href="/item">Item</a></li>', '<li><img src="a.png" alt="A"></li>'];
const view = (n) =>
  `const view${n} = (text) => html\`<ul>\n${times(4 + below(8), () => pick(items)).join('\n')}\n</ul>\`;`;
for (let file = 0; file < (unseen ? 3 : 20); file++) {
  const messages = linter.verify(times(6, view).join('\n'), { rules, parserOptions: { ecmaVersion: 2020 } });
  for (const { ruleId, line, message } of messages) record(`${ruleId} ${line} ${message}`);
}
report();
