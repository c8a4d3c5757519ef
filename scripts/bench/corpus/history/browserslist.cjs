// A build asks for the browsers of each file that it compiles. Unseen: packages with configurations of their own.
const { unseen, below, project, times, record, report } = require('workload');
const { join } = require('node:path');
const browserslist = require('./lib');

const folders = times(30, (n) => `packages/p${n % 5}/src/feature${n}`);
const root = project({
  'package.json': JSON.stringify({ name: 'site', browserslist: ['ie 11', 'chrome 50'] }),
  ...(unseen && { 'packages/p1/browserslist': 'ie 9', 'packages/p3/src/browserslist': 'firefox 40' }),
  ...Object.fromEntries(folders.map((folder) => [`${folder}/style.css`, ''])),
});
for (let call = 0; call < (unseen ? 500 : 4000); call++)
  record(browserslist(undefined, { path: join(root, folders[below(folders.length)], 'style.css') }));
report();
