// Each cell of a price table makes its own formatter, as a component does.
const { below, pick, popular, record, report } = require('workload');
const { NumberFormatter } = require('./lib');

const locales = ['en-US', 'de-DE', 'fr-FR', 'ja-JP'];
const styles = [
  () => ({ style: 'currency', currency: 'EUR' }),
  () => ({ style: 'currency', currency: 'USD' }),
  () => ({ style: 'percent', maximumFractionDigits: 1 }),
];
for (let cell = 0; cell < 25_000; cell++) {
  record(new NumberFormatter(popular(locales), pick(styles)()).format(below(1e6) / 100));
}
report();
