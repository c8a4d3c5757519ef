// A server words counts and ranks in each visitor's language.
const { below, pick, popular, record, report } = require('workload');
const i18next = require('./lib');

const languages = ['en', 'de', 'fr', 'pl', 'ru', 'ar'];
const translation = {};
for (const form of ['zero', 'one', 'two', 'few', 'many', 'other']) {
  translation[`messages_${form}`] = `{{count}} messages (${form})`;
  translation[`files_${form}`] = `{{count}} files (${form})`;
  translation[`place_ordinal_${form}`] = `place {{count}} (${form})`;
}
const resources = Object.fromEntries(languages.map((language) => [language, { translation }]));
i18next.init({ lng: 'en', fallbackLng: 'en', resources, initImmediate: false });
for (let request = 0; request < 12_000; request++) {
  const lng = popular(languages);
  record(i18next.t(pick(['messages', 'files']), { lng, count: below(500) }));
  if (request % 4 === 0) record(i18next.t('place', { lng, count: 1 + below(100), ordinal: true }));
}
report();
