// A file watcher expands numeric ranges, as in `log-{1..250}.txt`, each time it compiles a glob.
const { below, popular, times, record, report } = require('workload');
const toRegexRange = require('./lib');

const ranges = times(120, () => [below(200), 200 + below(20_000)]);
for (let glob = 0; glob < 80_000; glob++) {
  const [min, max] = popular(ranges);
  record(toRegexRange(min, max, { capture: glob % 5 === 0 }));
}
report();
