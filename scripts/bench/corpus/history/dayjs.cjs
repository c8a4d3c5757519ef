// A calendar turns its users' local times into instants. Unseen: other zones, around changes of the clock.
const { unseen, below, popular, record, report } = require('workload');
const dayjs = require('./lib');

dayjs.extend(require('./lib/plugin/utc'));
dayjs.extend(require('./lib/plugin/timezone'));
const zones = unseen ? ['Australia/Sydney', 'Europe/London'] : ['America/New_York', 'Europe/Berlin', 'Asia/Tokyo'];
for (let event = 0; event < (unseen ? 300 : 2500); event++) {
  const local = `2020-${unseen ? 10 : 11 + below(2)}-${10 + below(19)} ${10 + below(12)}:${10 + below(50)}`;
  record(dayjs.tz(local, popular(zones)).valueOf());
}
report();
