// A logger formats its lines.
const { below, pick, popular, record, report } = require('workload');
const { sprintf } = require('./lib');

const formats = [
  '%s %s answered %d in %.1f ms',
  '[%-6s] %s: status %03d after %.2f ms',
  'retrying %s %s (last status %d, waited %5.0f ms)',
  '%2$s was asked by %1$s and gave %3$d (%4$.3f)',
];
for (let line = 0; line < 350_000; line++) {
  const status = pick([200, 200, 304, 404, 500]);
  record(sprintf(popular(formats), pick(['GET', 'POST']), `/orders/${below(9999)}`, status, below(9000) / 7));
}
report();
