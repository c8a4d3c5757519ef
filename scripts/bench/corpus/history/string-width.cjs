// A terminal program measures the cells of a long table. Unseen: wide characters, and options.
const { unseen, below, pick, record, report } = require('workload');

const words = unseen ? ['表', '±', 'été', '👩‍💻', '\u001B[1mok\u001B[0m'] : ['ok', 'KB', 'ms', '#', 'v'];
import('./lib/index.js').then(({ default: stringWidth }) => {
  for (let cell = 0; cell < (unseen ? 3000 : 25_000); cell++)
    record(stringWidth(`${pick(words)}${below(100_000)}`, unseen ? { ambiguousIsNarrow: below(2) === 0 } : undefined));
  report();
});
