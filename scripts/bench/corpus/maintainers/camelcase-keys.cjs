// An API client turns the snake_case rows of each response into camelCase.
const { below, popular, times, record, report } = require('workload');
const camelcaseKeys = require('./lib');

const nouns = ['user', 'order', 'invoice', 'shipment', 'account', 'product', 'payment', 'warehouse'];
const fields = ['id', 'created_at', 'updated_at', 'display_name', 'total_amount', 'status_code', 'external_ref'];
const tables = nouns.map((noun) => fields.map((field) => `${noun}_${field}`));
const row = (columns) => Object.fromEntries(columns.map((column) => [column, below(1000)]));
const responses = times(200, () => times(20, () => row(popular(tables))));
for (let request = 0; request < 4000; request++) record(Object.keys(camelcaseKeys(popular(responses))[0]));
report();
