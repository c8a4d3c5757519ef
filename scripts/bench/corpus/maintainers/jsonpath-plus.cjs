// A rules engine pulls the same facts out of each event.
const { below, times, record, report } = require('workload');
const { JSONPath } = require('./lib');

const facts = [
  '$.user.id',
  '$.user.plan.name',
  '$.items[*].price',
  "$['request']['headers']['host']",
  '$.items[0].sku',
];
for (let id = 0; id < 50_000; id++) {
  const json = {
    user: { id, plan: { name: `plan ${below(4)}` } },
    items: times(1 + below(3), () => ({ sku: `SKU-${below(999)}`, price: below(100) })),
    request: { headers: { host: 'shop.invalid' } },
  };
  for (const path of facts) record(JSONPath({ path, json }));
}
report();
