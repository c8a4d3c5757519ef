// A calendar shows each event in its attendee's time zone.
const { below, popular, record, report } = require('workload');
const { formatInTimeZone } = require('./lib');

const zones = ['America/New_York', 'Europe/Berlin', 'Asia/Tokyo', 'America/Sao_Paulo', 'Asia/Kolkata', 'Africa/Lagos'];
for (let event = 0; event < 8000; event++) {
  const start = new Date(Date.UTC(2024, 0, 1) + below(500_000) * 60_000);
  record(formatInTimeZone(start, popular(zones), 'yyyy-MM-dd HH:mm'));
}
report();
