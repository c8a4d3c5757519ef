// Preloaded into a measured process: appends its processor time and peak memory to a file when it ends.
const { appendFileSync } = require('node:fs');
const { isMainThread } = require('node:worker_threads');

if (isMainThread) {
  process.on('exit', () => {
    const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
    const usage = { cpuMs: (userCPUTime + systemCPUTime) / 1000, bytes: maxRSS * 1024 };
    appendFileSync(process.env.BENCH_USAGE, `${JSON.stringify({ ...usage, pid: process.pid })}\n`);
  });
}
