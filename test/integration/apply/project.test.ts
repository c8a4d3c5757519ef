import { ESLint, type Linter } from 'eslint';
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import tseslint from 'typescript-eslint';
import { adapterText } from '../../../src/apply/adapter-text';
import { EXTRA_NAMES, helperText, PARTS } from '../../../src/apply/helper-text';
import { HelperWorkspace as Workspace } from '../../support/apply';

const TYPED = 'export const twice = (x: number) => x * 2;\n';
const MODULE = 'export const twice = (x) => x * 2;\n';
const COMMONJS = 'exports.twice = (x) => x * 2;\n';
const ESM_PACKAGE = { 'package.json': { type: 'module' } };
const tsconfig = (compilerOptions: object) => ({ 'tsconfig.json': { compilerOptions } });

const VARIANTS = {
  'core.ts': helperText('typescript', []),
  'all.ts': helperText('typescript', PARTS),
  'fast-core.ts': helperText('typescript', [], 'fast'),
  'fast-all.ts': helperText('typescript', PARTS, 'fast'),
  ...Object.fromEntries(EXTRA_NAMES.map((part) => [`${part}.ts`, helperText('typescript', [part])])),
  ...Object.fromEntries(EXTRA_NAMES.map((part) => [`fast-${part}.ts`, helperText('typescript', [part], 'fast')])),
  'adapter.ts': `${adapterText(true, [])}export const adapter: unknown = keyedCache;`,
  'adapter-all.ts': `${adapterText(true, ['structuralKey', 'copyResult', 'retry', 'limits'])}export const all: unknown = keyedCache;`,
};

describe('the helper file', () => {
  // The first file is the one to change.
  const layouts: [string, Record<string, string | object>, string, string][] = [
    ['a bare folder', { 'a.ts': TYPED }, 'memoize.ts', './memoize'],
    ['a src folder', { 'src/deep/a.ts': TYPED }, 'src/memoize.ts', '../memoize'],
    ['a rootDir', { 'lib/x/a.ts': TYPED, ...tsconfig({ rootDir: 'lib' }) }, 'lib/memoize.ts', '../memoize'],
    [
      'a monorepo',
      { 'p/one/src/a.ts': TYPED, 'p/one/package.json': {}, 'package.json': {} },
      'p/one/src/memoize.ts',
      './memoize',
    ],
    ['an ES module package', { 'a.ts': TYPED, ...ESM_PACKAGE }, 'memoize.ts', './memoize.js'],
    [
      'ES modules from a package without a type',
      { 'a.ts': TYPED, 'main.ts': "import './a.js';", ...tsconfig({ module: 'es2022' }) },
      'memoize.ts',
      './memoize.js',
    ],
    [
      'ES modules that go on to a bundler',
      { 'a.ts': TYPED, 'main.ts': "import './a';", ...tsconfig({ module: 'es2022' }) },
      'memoize.ts',
      './memoize',
    ],
    [
      'one file for webpack',
      { 'a.ts': TYPED, 'package.json': { devDependencies: { webpack: '5' } }, ...tsconfig({ module: 'es2022' }) },
      'memoize.ts',
      './memoize',
    ],
    [
      'a bundled package',
      { 'a.tsx': TYPED, ...ESM_PACKAGE, ...tsconfig({ noEmit: true, moduleResolution: 'bundler' }) },
      'memoize.ts',
      './memoize',
    ],
    [
      'an inherited setting',
      {
        'a.ts': TYPED,
        'tsconfig.json': '{ /* shared */ "extends": "./base.json", }',
        'base.json': { compilerOptions: { allowImportingTsExtensions: true } },
      },
      'memoize.ts',
      './memoize.ts',
    ],
    [
      'type stripping',
      { 'a.ts': TYPED, 'package.json': { scripts: { start: 'node a.ts' } } },
      'memoize.ts',
      './memoize.ts',
    ],
    ["the file's own imports", { 'a.ts': `import './b.js';\n${TYPED}` }, 'memoize.ts', './memoize.js'],
    ['an .mts file', { 'a.mts': TYPED }, 'memoize.mts', './memoize.mjs'],
    ['a .cts file', { 'a.cts': TYPED, ...ESM_PACKAGE }, 'memoize.cts', './memoize.cjs'],
    ['a file of the same name', { 'a.ts': TYPED, 'memoize.js': 'theirs' }, 'memoize-lru.ts', './memoize-lru'],
    ['CommonJS', { 'a.js': COMMONJS }, 'memoize.js', './memoize'],
    ['a .cjs file', { 'a.cjs': COMMONJS, ...ESM_PACKAGE }, 'memoize.cjs', './memoize.cjs'],
    ['an ES module', { 'a.js': MODULE, ...ESM_PACKAGE }, 'memoize.js', './memoize.js'],
    ['an .mjs file', { 'a.mjs': MODULE }, 'memoize.mjs', './memoize.mjs'],
  ];
  for (const [layout, files, helper, specifier] of layouts) {
    it(`is ${helper}, imported as ${specifier}, for ${layout}`, () => {
      const workspace = new Workspace(files);
      const [file] = Object.keys(files);
      assert.deepEqual(workspace.apply([`${file}#twice`]), [file, helper]);
      assert.ok(workspace.read(file).includes(`'${specifier}'`), workspace.read(file));
      if (!file.endsWith('js')) return;
      const script = `import('./${file}').then(({ twice }) => console.log(twice(2), twice(2), twice.cacheInfo().hits))`;
      assert.equal(workspace.node('-e', script), '4 4 1\n');
    });
  }

  it('goes where it is asked to, and is found there later', () => {
    const workspace = new Workspace({
      'a.ts': `${TYPED}export const half = (x: number) => x / 2;\n`,
      'b.js': COMMONJS,
    });
    assert.deepEqual(workspace.apply(['a.ts#twice'], { helper: 'util/cache.ts' }), ['a.ts', 'util/cache.ts']);
    assert.deepEqual(workspace.apply(['a.ts#half']), ['a.ts']);
    assert.throws(() => workspace.apply(['b.js#twice'], { helper: 'util/cache.ts' }), /helper that ends in \.js/);
    assert.throws(() => workspace.apply(['b.js#twice'], { helper: 'a.ts' }), /a\.ts exists and is not the helper/);
    assert.deepEqual(workspace.apply(['b.js#twice'], { helper: 'util/lru' }), ['b.js', 'util/lru.js']);
  });

  it('gains structural keys and policies only when they are used', () => {
    const workspace = new Workspace({ 'a.ts': TYPED, 'deep/b.ts': TYPED });
    const extras = () => EXTRA_NAMES.filter((name) => workspace.read('memoize.ts').includes(name));
    workspace.apply(['a.ts#twice']);
    assert.deepEqual(extras(), []);
    workspace.write('memoize.ts', workspace.read('memoize.ts').replaceAll('\n', '\r\n'));
    workspace.apply(['deep/b.ts#twice'], { key: 'structural' });
    workspace.apply(['a.ts#twice'], { policy: 'fifo' });
    assert.deepEqual(extras(), ['Fifo', 'Lfu', 'Mru', 'structuralKey']);
    assert.doesNotMatch(workspace.read('memoize.ts'), /[^\r]\n/);
  });

  it('is never overwritten once the user has changed it', () => {
    const workspace = new Workspace({ 'a.ts': TYPED, 'b.ts': TYPED });
    workspace.apply(['a.ts#twice']);
    workspace.write('memoize.ts', `${workspace.read('memoize.ts')}// Ours.\n`);
    assert.deepEqual(workspace.apply(['b.ts#twice']), ['b.ts']);
    assert.throws(() => workspace.apply(['b.ts#twice'], { policy: 'lfu' }), /lacks Lfu, and you have changed it/);
  });

  it('compiles under the strictest settings, with the ES2015 library alone', () => {
    const workspace = new Workspace(VARIANTS);
    const checks = [
      'noUncheckedIndexedAccess',
      'exactOptionalPropertyTypes',
      'noUnusedLocals',
      'noUnusedParameters',
      'noImplicitReturns',
      'noImplicitOverride',
      'noPropertyAccessFromIndexSignature',
      'erasableSyntaxOnly',
      'isolatedDeclarations',
      'declaration',
    ];
    workspace.tsc(
      ...checks.map((check) => `--${check}`),
      '--lib',
      'es2015',
      '--target',
      'es2015',
      ...Object.keys(VARIANTS),
    );
    const script =
      "const f = require('./core').memoize((a, b) => a + b); console.log(f(1, 2), f(1, 2), f.cacheInfo().hits)";
    workspace.tsc('--module', 'commonjs', '--target', 'es2015', '--noCheck', 'core.ts');
    assert.equal(workspace.node('-e', script), '3 3 1\n');
  });

  it("passes typescript-eslint's recommendedTypeChecked, is short, and reads no function's text", async () => {
    const workspace = new Workspace({ ...VARIANTS, ...tsconfig({ strict: true, lib: ['es2015'], types: [] }) });
    const parserOptions = { project: 'tsconfig.json', tsconfigRootDir: workspace.root };
    const rules = [...tseslint.configs.recommendedTypeChecked, { languageOptions: { parserOptions } }];
    const linter = new ESLint({
      cwd: workspace.root,
      overrideConfigFile: true,
      overrideConfig: rules as Linter.Config[],
    });
    const results = await linter.lintFiles(['*core.ts', '*all.ts', 'adapter.ts']);
    const problems = results.flatMap(({ filePath, messages }) =>
      messages.map((m) => `${filePath}:${m.line} ${m.message}`),
    );
    assert.deepEqual([results.length, problems], [6, []]);
    assert.doesNotMatch(helperText('module', PARTS), /typescript-eslint/);
    assert.doesNotMatch(Object.values(VARIANTS).join(), /Function\.prototype|fn\.toString|String\(fn/);
  });

  it('of version 0.1 is kept, still tuned, and joined by a new one for what it lacks', () => {
    const read = (name: string) => readFileSync(join(__dirname, '../../fixtures/apply/released', name), 'utf8');
    const workspace = new Workspace({ 'a.cjs': read('a.cjs'), 'memoize.js': read('memoize.js') });
    assert.deepEqual(workspace.apply(['a.cjs#half', 'a.cjs#twice'], { maxsize: 5, cache: undefined }), ['a.cjs']);
    assert.deepEqual(workspace.apply(['a.cjs#twice'], { ttlMs: 9000 }), ['a.cjs', 'memoize-lru.js']);
    workspace.write(
      'b.cjs',
      `${workspace.read('a.cjs')}console.log(half.cacheInfo().hits, twiceCache.cacheInfo().hits);`,
    );
    assert.equal(workspace.node('b.cjs'), '4,4\n1 1\n');
    workspace.remove(['a.cjs#half', 'a.cjs#twice']);
    assert.doesNotMatch(workspace.read('a.cjs'), /memoize|cache/i);
  });

  it("runs without Node's globals, and where code cannot be made from strings", () => {
    const script = `${helperText('commonjs', EXTRA_NAMES)}
      [Fifo, Lfu, Mru].map((policy) => {
        const f = memoize((options) => options.w, { maxsize: 2, key: structuralKey, policy });
        [1, 1, 2, 3, 1].forEach((w) => f({ w }));
        return f.cacheInfo().hits;
      }).join()`;
    assert.equal(runInNewContext(script, { module: {} }, { contextCodeGeneration: { strings: false } }), '1,2,2');
  });
});

describe('Apply in an import cycle', () => {
  const cycles = {
    mjs: [
      "import { early } from './b.mjs';\nexport function twice(x) {\n  return x * 2;\n}\n" +
        'console.log(early, twice(2));\n',
      "import { twice } from './a.mjs';\nexport const early = twice(2);\n",
    ],
    cjs: [
      "exports.twice = twice;\nconst { early } = require('./b.cjs');\nfunction twice(x) {\n  return x * 2;\n}\n" +
        'console.log(early, twice(2));\n',
      "exports.early = require('./a.cjs').twice(2);\n",
    ],
  };
  for (const [extension, [a, b]] of Object.entries(cycles)) {
    it(`caches a call that comes before the .${extension} module has run`, () => {
      const file = `a.${extension}`;
      const workspace = new Workspace({ [file]: a, [`b.${extension}`]: b });
      workspace.apply([`${file}#twice`]);
      const applied = workspace.read(file);
      workspace.write(file, `${applied}console.log(twiceCache.cacheInfo().hits);\n`);
      assert.equal(workspace.node(file), '4 4\n1\n');
      assert.throws(() => workspace.remove([`${file}#twice`]), /Other code uses its cache, twiceCache/);
      workspace.write(file, applied);
      workspace.remove([`${file}#twice`]);
      assert.equal(workspace.read(file), a);
    });
  }
});
