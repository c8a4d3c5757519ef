import { mkdirSync, writeFileSync } from 'node:fs';
import { writePosts } from './posts.cjs';
import Eleventy from './src/Eleventy.js';

const LIST =
  '{% for post in collections.post %}<a href="{{ post.url }}">{{ post.data.title | slugify }}</a>{% endfor %}';

writePosts('site', 'layout: post.njk');
mkdirSync('site/_includes', { recursive: true });
writeFileSync('site/_includes/base.njk', '<title>{{ title }}</title>{{ content | safe }}');
writeFileSync('site/_includes/post.njk', `---\nlayout: base.njk\n---\n{{ content | safe }}${LIST}`);
writeFileSync('site/index.liquid', LIST);
const pages = await new Eleventy('site', 'out', { quietMode: true }).toJSON();
for (const line of pages.map(({ url, content }) => `${url} ${content.length}`).sort()) console.log(line);
