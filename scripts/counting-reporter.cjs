// Mocha's usual output, and its counts in a file, so that scripts/test.mjs can add up several runs.
const { writeFileSync } = require('node:fs');
const { Runner, reporters } = require('mocha');

module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    runner.once(Runner.constants.EVENT_RUN_END, () => {
      writeFileSync(options.reporterOption.file, JSON.stringify(this.stats));
    });
  }
};
