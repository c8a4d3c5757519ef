// An activity feed shows each entry's time in its reader's locale.
const { below, pick, popular, record, report } = require('workload');
const { DateTime } = require('./lib');

const locales = ['en-US', 'en-GB', 'de-DE', 'fr-FR', 'ja-JP'];
const presets = [DateTime.DATE_MED, DateTime.DATETIME_SHORT, DateTime.TIME_SIMPLE];
for (let entry = 0; entry < 12_000; entry++) {
  const time = DateTime.fromMillis(Date.UTC(2024, 0, 1) + below(500_000) * 60_000, { zone: 'utc' });
  record(time.setLocale(popular(locales)).toLocaleString(pick(presets)));
}
report();
