import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { CLI, lines, HelperWorkspace as Workspace } from '../../support/apply';

function apply(workspace: Workspace, ...args: string[]) {
  const options = { cwd: workspace.root, encoding: 'utf8' } as const;
  return spawnSync(process.execPath, [CLI, 'apply', ...args, '--maxsize', '8', '--write'], options);
}

describe("Apply's edit builds, or is refused", () => {
  it("in an import cycle through the package's own imports", () => {
    const workspace = new Workspace({
      'package.json': { type: 'module', imports: { '#src/*': './*' } },
      'a.js': "import '#src/b.js'; export function f(n) { return n * 2; }",
      'b.js': "import { f } from '#src/a.js'; console.log(f(2));",
    });
    workspace.apply(['a.js#f']);
    assert.equal(workspace.node('a.js'), '4\n');
  });

  it('below a JSDoc that a blank line parts from its function', () => {
    const text = lines('/** @deprecated */', '', 'export function f(n: number) {');
    const workspace = new Workspace({ 'a.ts': `${text}  return n;\n}\n` });
    workspace.apply(['a.ts#f']);
    assert.ok(workspace.read('a.ts').includes(text));
  });

  it("for ES5, beside a class named Symbol, and where other code takes the function's type", () => {
    const workspace = new Workspace({
      'a.ts': lines(
        'class Symbol { constructor(readonly id: number) {} }',
        'function make(k: number) { function f(o: { n: number }) { return [o.n * k * new Symbol(1).id]; } return f; }',
        'export const g = (n: number) => n + 1;',
        'const h = (n: number) => n + 1;',
        'let current = h;',
        'current = () => 0;',
        'const f = make(2);',
        'console.log(f({ n: 1 })[0], f({ n: 2 })[0], f({ n: 1 })[0], g(1), current(1));',
      ),
      'b.ts': lines("import { g } from './a';", 'export const stub: typeof g = () => 0;'),
    });
    for (const cache of ['small', 'fast'] as const) {
      workspace.apply(['a.ts#make.f', 'a.ts#g', 'a.ts#h'], { key: 'structural', result: 'copy', ttlMs: 60_000, cache });
      const options = '--target es5 --lib dom,esnext --module commonjs --ignoreDeprecations 6.0';
      workspace.tsc(...options.split(' '), 'a.ts', 'b.ts');
      assert.equal(workspace.node('a.js'), '2 4 2 2 0\n');
    }
  });

  it('in a CommonJS file under verbatimModuleSyntax', () => {
    const workspace = new Workspace({
      'tsconfig.json': { compilerOptions: { module: 'nodenext', verbatimModuleSyntax: true } },
      'a.ts': lines('function f(n: number): number { return n * 2; }', 'export = f;'),
    });
    assert.throws(() => workspace.apply(['a.ts#f']), /verbatimModuleSyntax/);
  });

  it('where an importer, even through an index file, relies on what was inferred, and not otherwise', () => {
    const files = {
      'tsconfig.json': { compilerOptions: { strict: true, lib: ['es2015'], types: [] } },
      'a.ts': "export function isProto(key: PropertyKey) { return key === '__proto__'; }",
    };
    const importer =
      "import { isProto } from './all'; export const f = (key: PropertyKey) => isProto(key) && key.length;";
    const relied = new Workspace({ ...files, 'all/index.ts': "export * from '../a';", 'b.ts': importer }).withPackages(
      'typescript',
    );
    assert.match(apply(relied, 'a.ts#isProto').stderr, /would not compile: TS2339/);
    assert.equal(apply(new Workspace(files), 'a.ts#isProto').status, 0);
  });

  it("where only the project's compiler sees the error", () => {
    const text = lines(
      'const isText = (x: unknown): x is string => typeof x === "string";',
      'function isWord(x: unknown) { return isText(x); }',
      'export const size = (x: unknown) => (isWord(x) ? x.length : 0);',
    );
    const compilerOptions = { strict: true, lib: ['es2015'], types: [] };
    const workspace = new Workspace({ 'tsconfig.json': { compilerOptions }, 'a.ts': text }).withPackages('typescript');
    const { status, stderr } = apply(workspace, 'a.ts#isWord');
    assert.match(stderr, /would not compile: TS18046/);
    assert.deepEqual([status, workspace.read('a.ts')], [2, text]);
  });

  it('for promises that would hold a request’s context, after a warning', () => {
    const workspace = new Workspace({
      'server.js': "const { AsyncLocalStorage } = require('node:async_hooks');",
      'a.js': lines('async function load(id) { return id; }', 'function twice(n) { return 2 * n; }'),
    });
    const { stderr } = apply(workspace, 'a.js#load', 'a.js#twice');
    assert.deepEqual(stderr.match(/Warning: Each promise that \w+/g), ['Warning: Each promise that load']);
  });

  it('in a file that browsers load as it is, after a warning', () => {
    const text = lines(
      'function f(x) { return x; }',
      "if (typeof define === 'function' && define.amd) define(() => f);",
    );
    assert.doesNotMatch(apply(new Workspace({ 'a.js': text }), 'a.js#f').stderr, /Warning/);
    const { stderr } = apply(new Workspace({ 'a.js': text }), 'a.js#f', '--cache', 'small');
    assert.match(stderr, /Warning: .*needs a bundler/);
  });

  it('in node_modules, after a warning', () => {
    const workspace = new Workspace({
      'node_modules/a/package.json': {},
      'node_modules/a/a.js': 'exports.f = (x) => x;',
    });
    assert.match(apply(workspace, 'node_modules/a/a.js:1').stderr, /Warning: This edits node_modules.*Changed/s);
  });
});
