// A build resolves the design tokens of several themes. Unseen: comments that switch the plugin off.
const { unseen, below, pick, times, record, report } = require('workload');
const postcss = require('postcss');
const customProperties = require('./lib');

const TOKENS = unseen ? 60 : 600;
const comment = () => (unseen ? pick(['', '', '/* postcss-custom-properties: off */']) : '');
const token = (n) => `--token-${n}: ${below(64)}px;`;
const rule = (n) => `.c${n} { ${comment()} margin: var(--token-${below(TOKENS)}); top: var(--token-${below(TOKENS)}) }`;
for (let theme = 0; theme < 5; theme++) {
  const css = `:root { ${times(TOKENS, token).join('\n')} }\n${times(100, rule).join('\n')}`;
  record(postcss([customProperties({ preserve: unseen })]).process(css, { from: undefined }).css);
}
report();
