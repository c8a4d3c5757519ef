// A server renders the inline styles of many elements. Unseen: names that are made up, or that every object has.
const { unseen, popular, times, record, report } = require('workload');
const hyphenate = require('./lib');

const sides = ['Top', 'Right', 'Bottom', 'Left'].flatMap((side) => [`margin${side}`, `border${side}Width`]);
const usual = ['color', 'backgroundColor', 'fontSize', 'lineHeight', 'WebkitTransition', 'msTransform', ...sides];
const names = unseen ? ['toString', 'constructor', '', ...times(3000, (n) => `--myColor${n}`)] : usual;
for (let declaration = 0; declaration < (unseen ? 20_000 : 1_000_000); declaration++) record(hyphenate(popular(names)));
report();
