import { buildSync } from 'esbuild';
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { check } from 'prettier';
import { notesAbout, planApply } from '../../../src/apply';
import { readFromDisk } from '../../../src/apply/read-file';
import { CLI, lines, Workspace } from '../../support/apply';

const PRETTIER = { printWidth: 50, useTabs: true, semi: false };

describe("an edit, with the project's own tools", () => {
  it('is formatted by its Prettier, which leaves the other lines alone', async () => {
    const tidy = lines('export const pad = (text, n) => text.padEnd(n)');
    const untidy = lines('const   odd = [ 1,2 ]', 'export function twice(x) {', '\treturn x * 2', '}');
    const workspace = new Workspace({ 'a.js': tidy, 'b.js': untidy, '.prettierrc': PRETTIER }).withPackages('prettier');
    workspace.apply(['a.js#pad', 'b.js#twice']);
    assert.ok(await check(workspace.read('a.js'), { ...PRETTIER, parser: 'babel' }), workspace.read('a.js'));
    assert.ok(workspace.read('b.js').startsWith('const   odd = [ 1,2 ]\n'));
    assert.ok(
      workspace
        .read('b.js')
        .split('\n')
        .every((line) => line.length <= 50),
      workspace.read('b.js'),
    );
    workspace.remove(['a.js#pad', 'b.js#twice']);
    assert.deepEqual([workspace.read('a.js'), workspace.read('b.js')], [tidy, untidy]);
  });

  it('passes its ESLint without a warning, and is removed with every comment back in its place', () => {
    const rules = { 'no-bitwise': 2, curly: 2, 'no-use-before-define': 2, 'require-await': 2, 'no-undefined': 2 };
    const text = lines(
      '// eslint-disable-next-line no-bitwise',
      'export const mask = (n = 0) => n & 15;',
      '',
      'export async function load(id) {',
      '  return (await id) + 1;',
      '}',
      '',
      'export function receipt(ms, locale) {',
      '  // eslint-disable-next-line no-bitwise',
      '  return new Intl.NumberFormat(locale, { maximumFractionDigits: 7 & 3 }).format(ms);',
      '}',
    );
    const config = `export default [{ rules: ${JSON.stringify(rules)} }];`;
    const workspace = new Workspace({ 'a.mjs': text, 'eslint.config.mjs': config }, 'memoscope-lint-').withPackages(
      'eslint',
    );
    const targets = ['a.mjs#mask', 'a.mjs#load', 'a.mjs#receipt@Intl.NumberFormat'];
    workspace.apply(targets);
    const eslint = ['node_modules/eslint/bin/eslint.js', '--max-warnings', '0', 'a.mjs'];
    const { status, stdout } = spawnSync(process.execPath, eslint, { cwd: workspace.root, encoding: 'utf8' });
    assert.equal(status, 0, stdout + workspace.read('a.mjs'));
    workspace.remove(targets);
    assert.equal(workspace.read('a.mjs'), text);
  });

  it('comes with an offer of what the project has already', () => {
    const dependencies = { 'lru-cache': '^11', memoizee: '*', lodash: '*' };
    const workspace = new Workspace({
      'a.js': 'exports.f = (x) => x;',
      'b.js': 'exports.g = (x) => x;',
      'package.json': { dependencies },
    });
    workspace.apply(['b.js#g'], { cache: 'small' });
    const request = { file: workspace.path('a.js'), name: 'f', maxsize: 8, key: 'identity', policy: 'lru' } as const;
    const notes = notesAbout(planApply([request], { root: workspace.root, readFile: readFromDisk }));
    assert.match(notes.join('\n'), /^.*--cache small.*\n.*--cache lru-cache.*\n.*memoizee\(fn, { max: 8 }\).*$/);
  });
});

describe('a new helper', () => {
  const TWICE = 'exports.twice = (x) => x * 2;\n';

  it('joins the `files` of a package that would not ship it', () => {
    const manifest = (...files: string[]) => `${JSON.stringify({ name: 'a', files }, null, 2)}\n`;
    const workspace = new Workspace({ 'index.js': TWICE, 'package.json': manifest('index.js') });
    workspace.apply(['index.js#twice'], { cache: 'small' });
    assert.equal(workspace.read('package.json'), manifest('index.js', 'memoize.js'));
    const shipped = new Workspace({ 'lib/a.js': TWICE, 'package.json': manifest('lib/') });
    assert.deepEqual(shipped.apply(['lib/a.js#twice'], { cache: 'small' }), ['lib/a.js', 'lib/memoize.js']);
  });

  it('stays out of a folder whose files are all loaded', () => {
    const loader = 'for (const file of fs.readdirSync(`${__dirname}/handlers`)) require(`./handlers/${file}`);';
    for (const folder of ['app/handlers', 'app/pages/blog']) {
      const workspace = new Workspace({
        [`${folder}/a.js`]: TWICE,
        'app/main.js': loader.replace('__dirname', 'root'),
        'package.json': {},
      });
      assert.equal(workspace.apply([`${folder}/a.js#twice`], { cache: 'small' })[1], 'app/memoize.js');
    }
  });

  for (const cache of ['inline', 'small', 'fast'] as const) {
    it(`leaves a bundle that does not use the function as it was, as ${cache}`, () => {
      const library = lines(
        'export const trim = (text) => text.trim();',
        'export const a = (x) => x.n;',
        'export function b(x) {',
        '  return x.n;',
        '}',
      );
      const workspace = new Workspace({
        'a.mjs': library,
        'app.mjs': "import { trim } from './a.mjs'; console.log(trim(' '));",
      });
      const size = () =>
        buildSync({ entryPoints: [workspace.path('app.mjs')], bundle: true, minify: true, write: false }).outputFiles[0]
          .text.length;
      const before = size();
      workspace.apply(['a.mjs#a', 'a.mjs#b'], {
        cache,
        ...(cache !== 'inline' && { key: 'structural', result: 'copy' }),
      });
      assert.equal(size(), before);
    });
  }

  const spellings = [
    ['a.ts', 'export const f = (x: number) => x;', 'small'],
    ['a.mjs', 'export const f = (x) => x;', 'fast'],
    ['a.js', 'exports.f = (x) => x;', 'small'],
  ];
  for (const [file, text, cache] of spellings) {
    it(`passes Prettier's defaults beside ${file}`, async () => {
      const workspace = new Workspace({ [file]: text });
      workspace.node(CLI, 'apply', `${file}#f`, '--maxsize', '1', '--cache', cache, '--key', 'structural', '--write');
      const helper = file.replace('a', 'memoize');
      assert.ok(await check(workspace.read(helper), { filepath: helper }));
    });
  }
});
