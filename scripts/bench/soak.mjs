// `npm run bench -- soak MINUTES` keeps a busy program under a live collector, and prints the memory of both.
import { choose, folderWith, printTable, timeRun } from './engine/support.mjs';

const minutes = Number(process.argv[2] ?? 1);
const SAMPLES = 5;
const root = folderWith({
  'a.js': `function f(id, options) { let sum = id; for (let i = 0; i < 2000; i++) sum = Math.sqrt(sum + i); return { sum, options }; }
    let calls = 0;
    for (let sample = 0, end = Date.now(); sample < ${SAMPLES}; sample++) {
      for (end += ${(minutes * 60_000) / SAMPLES}; Date.now() < end; calls++) f(calls % 3 ? calls % 500 : calls, { deep: [1] });
      console.log(calls, process.memoryUsage().rss);
    }`,
});

const own = [];
const sampler = setInterval(() => own.push(process.memoryUsage().rss), (minutes * 60_000) / SAMPLES);
const options = { ...choose(root, 'a.js', 'f', { mode: 'try' }), live: true, previews: true };
const lines = (await timeRun(root, ['a.js'], options)).stdout.trim().split('\n');
clearInterval(sampler);
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(0)} MB`;
printTable(
  ['Minutes', 'Calls', 'Program', 'Collector'],
  lines.map((line, index) => {
    const [calls, rss] = line.split(' ');
    return [(((index + 1) * minutes) / SAMPLES).toFixed(1), calls, megabytes(rss), megabytes(own[index])];
  }),
);
