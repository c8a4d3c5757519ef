// A server words counts in each visitor's language. Unseen: other languages, and ordinals too.
const { unseen, below, popular, record, report } = require('workload');
const i18next = require('./lib');

const languages = unseen ? ['en', 'cy', 'pt_BR', 'it'] : ['en', 'de', 'fr', 'pl', 'ru', 'ar'];
const translation = {};
for (const form of ['zero', 'one', 'two', 'few', 'many', 'other']) {
  translation[`files_${form}`] = `{{count}} files (${form})`;
  translation[`files_ordinal_${form}`] = `file number {{count}} (${form})`;
}
const resources = Object.fromEntries(languages.map((language) => [language, { translation }]));
i18next.init({ lng: 'en', fallbackLng: 'en', resources, initImmediate: false });
for (let request = 0; request < (unseen ? 2000 : 7000); request++)
  record(i18next.t('files', { lng: popular(languages), count: below(500), ordinal: unseen && below(2) === 0 }));
report();
