// An export writes the dates of each row in a few formats.
const { below, popular, record, report } = require('workload');
const moment = require('./lib');

const formats = ['YYYY-MM-DD HH:mm:ss', 'ddd, D MMM YYYY [at] h:mm A', 'YYYY-MM-DDTHH:mm:ss.SSSZ', 'MMMM Do, YYYY'];
for (let row = 0; row < 250_000; row++) {
  record(moment.utc(Date.UTC(2024, 0, 1) + below(500_000) * 60_000).format(popular(formats)));
}
report();
