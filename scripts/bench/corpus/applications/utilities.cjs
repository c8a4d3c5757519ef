// Builds a style sheet, and builds it again as pages are added, as a dev server does.
const { createHash } = require('node:crypto');
const { mkdirSync, rmSync, writeFileSync } = require('node:fs');
const postcss = require('postcss');
const tailwind = require('./lib/index.js');

const COLOURS = ['red', 'blue', 'slate', 'green', 'amber'];
const CSS = '@tailwind base; @tailwind components; @tailwind utilities; .button { @apply px-4 py-2 hover:bg-blue-500 }';

function row(index) {
  const colour = `${COLOURS[index % 5]}-${100 * (1 + (index % 9))}`;
  return `<p class="flex p-${index % 12} md:mt-${index % 7} text-${colour} hover:bg-${colour} shadow rotate-3">${index % 40}</p>`;
}

async function main() {
  rmSync('pages', { recursive: true, force: true });
  mkdirSync('pages');
  writeFileSync('tailwind.config.js', "module.exports = { content: ['pages/*.html'] };");
  for (let page = 0; page < 8; page++) {
    writeFileSync(`pages/${page}.html`, Array.from({ length: 200 }, (_, index) => row(20 * page + index)).join('\n'));
    const { css } = await postcss([tailwind('tailwind.config.js')]).process(CSS, { from: 'main.css' });
    console.log(createHash('sha256').update(css).digest('hex'));
  }
}

main();
