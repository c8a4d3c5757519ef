// A server renders the inline styles of many elements.
const { popular, record, report } = require('workload');
const hyphenate = require('./lib');

const sides = ['Top', 'Right', 'Bottom', 'Left'];
const names = [
  ...['color', 'backgroundColor', 'fontSize', 'fontWeight', 'lineHeight', 'textAlign', 'flexDirection', 'alignItems'],
  ...['justifyContent', 'boxShadow', 'zIndex', 'maxWidth', 'WebkitTransition', 'msTransform', 'MozAppearance'],
  ...sides.flatMap((side) => [`margin${side}`, `padding${side}`, `border${side}Width`, `border${side}Color`]),
];
for (let declaration = 0; declaration < 2_000_000; declaration++) record(hyphenate(popular(names)));
report();
