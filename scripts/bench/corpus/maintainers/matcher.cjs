// A proxy checks each request's host against its allow list.
const { below, pick, record, report } = require('workload');
const { isMatch } = require('./lib');

const allowed = ['*.example.com', 'api.*.example.org', 'cdn-*', '!*.internal.example.com', 'localhost', '*.test'];
const domains = ['example.com', 'internal.example.com', 'eu.example.org', 'test', 'invalid'];
for (let request = 0; request < 150_000; request++) {
  record(isMatch(`${pick(['api', 'www', `cdn-${below(500)}`])}.${pick(domains)}`, allowed));
}
report();
