// A build minifies the style sheets of a site. Unseen: for several sets of browsers.
const { unseen, below, pick, times, record, report } = require('workload');
const postcss = require('postcss');
const mergeRules = require('./lib');

const states = [':hover', ':first-child', '::before', ':not(.on)', ' > a', ' + li', '[type=text]', ' ~ p', ':checked'];
const declarations = ['color: red', 'margin: 0', 'display: flex', 'padding: 4px', 'opacity: 0.5'];
const rule = () => `.c${below(200)}${pick(states)} { ${pick(declarations)} }`;
for (let sheet = 0; sheet < 6; sheet++) {
  process.env.BROWSERSLIST = unseen ? pick(['ie 6', 'ie 8', 'chrome 60']) : 'chrome >= 58, firefox >= 57, safari >= 11';
  record(postcss([mergeRules]).process(times(unseen ? 100 : 250, rule).join('\n'), { from: undefined }).css);
}
report();
