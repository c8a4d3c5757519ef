// A form library walks each field's path to validate what was typed.
const { below, times, record, report } = require('workload');
const { normalizePath } = require('./lib');

const fields = [
  'account.email',
  'account.profile["display name"]',
  ...times(10, (n) => `addresses[${n}].postal.code`),
  ...times(10, (n) => `addresses[${n}].lines[0]`),
];
for (let change = 0; change < 15_000; change++) {
  const form = {
    account: { email: `user${change}@example.com`, profile: { 'display name': `User ${below(99)}` } },
    addresses: times(1 + below(3), () => ({ postal: { code: below(99_999) }, lines: ['1 High Street'] })),
  };
  for (const field of fields) record(normalizePath(field).reduce((value, key) => value?.[key], form));
}
report();
