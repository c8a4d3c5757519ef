// Libraries whose maintainers ship a cache. Each is set up twice, with that cache and without it, beside a workload
// from maintainers/ that prints a checksum. The time between the two is what the maintainers saved.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../setup.mjs';
import { chosenAmong, dropSourceMap, install, makeWorkspace } from './packages.mjs';

/**
 * `cuts` take the cache out of `file`: each pattern must match there. `place` lists the functions at which a cache does
 * the same job, the maintainers' own first; a name without a file is in `file`. Nothing is tuned on a `heldOut` library.
 */
const LIBRARIES = [
  {
    name: 'semver',
    install: ['semver@7.8.6'],
    file: 'classes/range.js',
    cuts: [[/ *const memoOpts =[^]*?return cached\s*\}\n/], [/ *cache\.set\(.*\n/], [/const LRU = .*\n.*\n/]],
    place: ['Range.parseRange'],
  },
  {
    name: 'hosted-git-info',
    install: ['hosted-git-info@8.1.0'],
    file: 'lib/index.js',
    cuts: [
      [/const key = [^]*?has\(key\)\) \{\s*/],
      [/ {2}cache\.set\(key, (.*)\)[^]*?cache\.get\(key\)/, 'return $1'],
      [/.*LRUCache.*\n/g],
    ],
    place: ['GitHost.fromUrl', 'lib/from-url.js#default'],
  },
  {
    name: 'mustache',
    install: ['mustache@4.2.0'],
    file: 'mustache.js',
    cuts: [[/var cache = this\.templateCache;[^]*?(parseTemplate\(.*\));[^]*?return tokens;/, 'return $1;']],
    place: ['Writer.parse', 'parseTemplate'],
  },
  {
    name: 'lodash',
    install: ['lodash@4.18.1'],
    file: '_stringToPath.js',
    cuts: [[/memoizeCapped\((function[^]*\n\})\);/, '$1;'], [/var memoizeCapped = .*\n/]],
    place: ['stringToPath', '_castPath.js#castPath'],
  },
  {
    name: 'i18next',
    install: ['i18next@23.16.8'],
    file: 'dist/cjs/i18next.js',
    cuts: [
      [/ *const cacheKey = JSON\.stringify\(\{\s*cleanedCode[^]*?\[cacheKey\];\s*\}\n/],
      [/.*\[cacheKey\] = rule;\n/],
    ],
    place: ['PluralResolver.getRule'],
  },
  {
    name: 'date-fns-tz',
    install: ['date-fns-tz@3.2.0', 'date-fns@4.4.0'],
    file: 'dist/cjs/_lib/tzTokenizeDate/index.js',
    cuts: [[/if \(!dtfCache.*\s*dtfCache\S* =([^]*?)\n {4}\}\s*return dtfCache.*/, 'return$1'], [/const dtfCache.*\n/]],
    place: ['getDateTimeFormat'],
  },
  {
    name: 'tailwind-merge',
    install: ['tailwind-merge@2.6.2'],
    file: 'dist/bundle-cjs.js',
    cuts: [[/ *const cachedResult = [^]*?\}\n/], [/ *cacheSet\(classList.*\n/]],
    place: ['createTailwindMerge.tailwindMerge', 'mergeClassList'],
  },
  {
    name: 'sprintf-js',
    install: ['sprintf-js@1.1.3'],
    file: 'src/sprintf.js',
    cuts: [[/ *if \(sprintf_cache[^]*?\}\n\n/], [/sprintf_cache\[fmt\] = /], [/ *var sprintf_cache.*\n\n/]],
    place: ['sprintf_parse'],
  },
  {
    name: 'jsonpath-plus',
    install: ['jsonpath-plus@10.4.0'],
    file: 'dist/index-node-cjs.cjs',
    cuts: [[/ *const \{\s*cache\s*\} = JSONPath;[^]*?\}\n/], [/cache\[expr\] = (\w+);\s*return.*/, 'return $1;']],
    place: ['JSONPath.toPathArray'],
  },
  {
    name: 'luxon',
    install: ['luxon@3.7.2'],
    file: 'build/node/luxon.js',
    cuts: [[/const key = .*\s*let dtf = intlDTCache[^]*?dtf = (new .*;)[^]*?return dtf;/, 'return $1']],
    place: ['getCachedDTF'],
  },
  {
    name: 'internationalized-number',
    heldOut: true,
    install: ['@internationalized/number@3.6.10'],
    file: 'dist/private/NumberFormatter.cjs',
    cuts: [[/ *let cacheKey = .*\n.*\n/], [/.*formatterCache\.set.*\n/], [/let \S+formatterCache = .*/]],
    place: ['$7fe67f77592add0a$var$getCachedNumberFormatter'],
  },
  {
    name: 'matcher',
    heldOut: true,
    install: ['matcher@4.0.0'],
    file: 'index.js',
    cuts: [[/\tconst cacheKey = [^]*?\}\n\n/], [/.*regexpCache.*\n/g]],
    place: ['makeRegexp'],
  },
  {
    name: 'property-expr',
    heldOut: true,
    install: ['property-expr@2.0.6'],
    file: 'index.js',
    cuts: [[/\(\s*pathCache\.get[^]*?path,\s*(split[^]*?\}\))\s*\)\s*\)/, '$1']],
    place: ['normalizePath'],
  },
  {
    name: 'to-regex-range',
    install: ['to-regex-range@5.0.1'],
    file: 'index.js',
    cuts: [[/ *let relax = [^]*?\.result;\s*\}\n/], [/.*\.cache\[cacheKey\] = .*\n/]],
    place: ['toRegexRange'],
  },
  {
    name: 'moment',
    heldOut: true,
    install: ['moment@2.31.0'],
    file: 'moment.js',
    cuts: [[/var cacheKey = '\$' \+ format;[^]*?= (makeFormatFunction\(\w+\));[^]*?\[cacheKey\]/, 'return $1']],
    place: ['makeFormatFunction'],
  },
  {
    name: 'camelcase-keys',
    heldOut: true,
    install: ['camelcase-keys@7.0.2'],
    file: 'index.js',
    cuts: [
      [/const cacheKey = [^]*?= (camelCase\(.*\));[^]*?key = returnValue;\s*\}/, 'key = $1;'],
      [/.*QuickLru.*\n/g],
    ],
    place: ['camelCaseConvert.makeMapper.<returned function>'],
  },
  {
    name: 'hyphenate-style-name',
    heldOut: true,
    install: ['hyphenate-style-name@1.1.0'],
    file: 'index.cjs.js',
    cuts: [[/ *if \(cache\.hasOwn[^]*?\}\n/], [/\(cache\[name\] = (.*)\)/, '$1'], [/var cache = .*\n/]],
    place: ['hyphenateStyleName'],
  },
];

export const NAMES = LIBRARIES.map(({ name }) => name);

function removeCache({ name, file, cuts }, cwd) {
  const path = join(cwd, 'lib', file);
  let text = readFileSync(path, 'utf8');
  for (const [pattern, replacement = ''] of cuts) {
    const cut = text.replace(pattern, replacement);
    if (cut === text) throw new Error(`${name}: ${pattern} matches nothing in ${file}.`);
    text = cut;
  }
  writeFileSync(path, text);
}

/**
 * Makes new workspaces under `folder`, so that each benchmark starts from unedited code. `cwd` is without the cache and
 * `original` is with it. A cache on an expression of one of the `place` functions counts as being at that place.
 */
export async function prepare(names = NAMES, folder = join(cacheFolder, 'corpus/maintainers')) {
  return chosenAmong(LIBRARIES, names).map((library) => {
    const { name, file, install: specs, heldOut = false } = library;
    const modules = install('maintainers', name, specs);
    const parts = { modules, name: specs[0].replace(/@[^@]+$/, ''), workload: `maintainers/${name}.cjs` };
    const [cwd, original] = ['uncached', 'original'].map((kind) => makeWorkspace(parts, join(folder, name, kind)));
    for (const workspace of [cwd, original]) dropSourceMap(join(workspace, 'lib', file));
    removeCache(library, cwd);
    const place = library.place.map((fn) => `lib/${fn.includes('#') ? fn : `${file}#${fn}`}`);
    return { name, cwd, original, command: ['node', 'main.cjs'], place, heldOut };
  });
}
