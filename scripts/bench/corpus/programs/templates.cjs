const { createHash } = require('node:crypto');
const Handlebars = require('./dist/cjs/handlebars.js');

Handlebars.registerHelper('price', (cents) => `$${(cents / 100).toFixed(2)}`);
Handlebars.registerPartial('row', '<tr><td>{{name}}</td><td>{{price cents}}</td>{{#if note}}<td>{{note}}</td>{{/if}}');

const layout = (theme) => `<h1 class="theme-${theme}">Order {{id}} for {{customer.name}}</h1>
  {{#each items}}{{> row}}{{else}}Nothing{{/each}}{{#with customer}}<p>{{street}}, {{city}}</p>{{/with}}`;

const hash = createHash('sha1');
for (let id = 0; id < Number(process.argv[2] ?? 3000); id++) {
  const item = (_, index) => ({ name: `Part <${index}>`, cents: id * index, note: index % 3 ? '' : 'R&D' });
  const customer = { name: `Customer ${id % 97}`, street: `${id} High Street`, city: 'Leeds' };
  hash.update(Handlebars.compile(layout(id % 40))({ id, customer, items: Array.from({ length: 30 }, item) }));
}
console.log(hash.digest('hex'));
