const { createHash } = require('node:crypto');
const { readFileSync } = require('node:fs');
const { marked } = require('./lib/marked.cjs');

const pages = ['a', 'b', 'c'].map((name) => readFileSync(`input/${name}.md`, 'utf8'));
const hash = createHash('sha1');
for (let build = 0; build < Number(process.argv[2] ?? 12); build++) {
  for (const page of pages) hash.update(marked.parse(`# Build ${build}\n\n${page}`));
}
console.log(hash.digest('hex'));
