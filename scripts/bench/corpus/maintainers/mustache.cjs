// A mailer fills a dozen templates with each customer's order.
const { below, popular, times, record, report } = require('workload');
const Mustache = require('./lib');

const templates = times(
  12,
  (n) => `<h1>Hello {{name}},</h1>
<p>Your order {{id}} from shop ${n} is {{#shipped}}on its way{{/shipped}}{{^shipped}}being packed{{/shipped}}.</p>
<ul>
  {{#items}}
  <li>{{count}} of {{title}} at {{price}}</li>
  {{/items}}
</ul>
{{! The footer differs by shop. }}
<footer>{{{footer}}} ${'Thank you for your order. '.repeat(1 + (n % 4))}</footer>`,
);
for (let id = 0; id < 20_000; id++) {
  const items = times(1 + below(3), (n) => ({ count: 1 + below(5), title: `Item ${n}`, price: below(9000) / 100 }));
  const order = { id, name: `Customer ${below(5000)}`, shipped: id % 3 > 0, items, footer: '<hr>' };
  record(Mustache.render(popular(templates), order));
}
report();
