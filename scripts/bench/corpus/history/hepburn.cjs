// A site makes slugs from Japanese titles. Unseen: katakana, and the way back.
const { unseen, below, pick, times, record, report } = require('workload');
const hepburn = require('./lib');

const kana = unseen ? 'アカサタナハマヤラワキャッンー' : 'あかさたなはまやらわきしちにみりっんょ';
for (let title = 0; title < (unseen ? 1000 : 12_000); title++) {
  const text = times(4 + below(8), () => pick(kana)).join('');
  const latin = hepburn.containsKana(text) ? hepburn.fromKana(text) : text;
  record(unseen ? latin + hepburn.toHiragana(latin) : latin);
}
report();
