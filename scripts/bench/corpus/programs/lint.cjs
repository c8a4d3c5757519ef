const js = require('@eslint/js');
const { ESLint } = require('./lib/api.js');

async function main() {
  const eslint = new ESLint({ overrideConfigFile: true, overrideConfig: [js.configs.all] });
  const counts = {};
  for (const { messages } of await eslint.lintFiles(['input'])) {
    for (const { ruleId } of messages) counts[ruleId] = (counts[ruleId] ?? 0) + 1;
  }
  for (const [rule, count] of Object.entries(counts).sort()) console.log(rule, count);
}

main();
