const { mkdirSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

/** Writes the posts of a blog. `more` is further front matter. */
exports.writePosts = function (folder, more = '') {
  mkdirSync(folder, { recursive: true });
  for (let index = 0; index < 60; index++) {
    const head = `title: Post ${index}\ndate: 2020-0${1 + (index % 9)}-${10 + (index % 19)} 10:${index % 6}${index % 10}:00\ntags: [post, topic${index % 6}]`;
    const body = `# Part ${index % 4}\n\nSome *text* of post ${index}.\n\n`.repeat(5);
    writeFileSync(join(folder, `post-${index}.md`), `---\n${head}\n${more}\n---\n${body}`);
  }
};
