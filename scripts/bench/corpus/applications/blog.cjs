const { cpSync, rmSync } = require('node:fs');
const { dirname } = require('node:path');
const Hexo = require('./dist/hexo/index.js');
const { writePosts } = require('./posts.cjs');

const PLUGINS = ['renderer-marked', 'renderer-ejs', 'generator-index', 'generator-archive', 'generator-tag'];

async function main() {
  for (const made of ['blog/db.json', 'blog/public']) rmSync(made, { recursive: true, force: true });
  writePosts('blog/source/_posts');
  cpSync(dirname(require.resolve('hexo-theme-landscape/package.json')), 'blog/themes/landscape', { recursive: true });
  const hexo = new Hexo(`${__dirname}/blog`, { silent: true });
  await hexo.init();
  for (const plugin of PLUGINS) await hexo.loadPlugin(require.resolve(`hexo-${plugin}`));
  await hexo.call('generate', {});
  console.log(hexo.route.list().sort().join('\n'));
}

main();
