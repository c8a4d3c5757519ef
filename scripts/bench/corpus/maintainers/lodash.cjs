// A data grid reads each column of each row by its path.
const { below, times, record, report } = require('workload');
const get = require('./lib/get');

const columns = [
  'customer.name',
  'customer.address.city',
  'customer.address.geo.lat',
  'lines[0].product.sku',
  'lines[1].product.price',
  'payment.card["last digits"]',
  'shipping.events[0].status',
];
const rows = times(2000, (n) => ({
  customer: { name: `Name ${n}`, address: { city: `City ${below(50)}`, geo: { lat: below(90) } } },
  lines: times(2, () => ({ product: { sku: `SKU-${below(999)}`, price: below(100) } })),
  payment: { card: { 'last digits': below(10_000) } },
}));
for (let redraw = 0; redraw < 80; redraw++) {
  for (const row of rows) for (const column of columns) record(get(row, column, ''));
}
report();
