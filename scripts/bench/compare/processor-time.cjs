// Preloaded into each run. Unlike the clock, processor time hardly depends on what else the machine is doing.
const { appendFileSync } = require('node:fs');

process.on('exit', () => {
  const { user, system } = process.cpuUsage();
  appendFileSync(process.env.PROCESSOR_TIMES, `${(user + system) / 1000}\n`);
});
