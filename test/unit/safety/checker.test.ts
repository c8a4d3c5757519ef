import { transformSync } from 'esbuild';
import assert from 'node:assert/strict';
import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { planApply } from '../../../src/apply';
import { encodeText } from '../../../src/source/encoding';
import { checkSafety, createSafetyChecker } from '../../../src/safety';
import { LABELLED, judgeBatch } from '../../support/labelled';
import { useProjects } from '../../support/projects';

const CALLS_NOW = `import { now } from './clock.js';\n\nexport const f = () => now();`;

describe('the safety checker', () => {
  const project = useProjects();
  const kindsOf = (files: Record<string, string>, file: string, name = 'f'): string[] =>
    checkSafety(join(project(files), file), name).reasons.map(({ kind }) => kind);

  it('gives the file and line of the cause, and the call that leads there', () => {
    const root = project({ 'a.ts': CALLS_NOW, 'clock.ts': '\nexport const now = () => Date.now();' });
    const message = '`Date.now()` depends on the clock. Reached through `now`.';
    assert.deepEqual(checkSafety(join(root, 'a.ts'), 'f'), {
      verdict: 'unsafe',
      reasons: [{ kind: 'clock', message, file: join(root, 'clock.ts'), line: 2 }],
    });
  });

  it("names a compiled import's call without the compiler's comma", () => {
    const source = `const clock = { now: () => Date.now() };\nexports.f = () => (0, clock.now)();`;
    const [{ message }] = checkSafety(join(project({ 'a.cjs': source }), 'a.cjs'), 'f').reasons;
    assert.match(message, /Reached through `clock.now`\.$/);
  });

  const MIXINS = { 'constructor(n) { super(n); }': 'unresolved', 'made = Date.now();': 'clock' };
  for (const [body, kind] of Object.entries(MIXINS)) {
    it(`comes to an end on mixins that are applied in a loop, each with ${body}`, () => {
      const source = `const mixins = [${`(Base) => class extends Base { ${body} },`.repeat(12)}];
        export function f(n) {
          let Parser = class {};
          for (const mixin of mixins) Parser = mixin(Parser);
          return new Parser(n).n;
        }`;
      assert.equal(kindsOf({ 'a.js': source }, 'a.js')[0], kind);
    });
  }

  it('says where state is changed', () => {
    const root = project({
      'a.ts': 'export const limits = { max: 1 };\nexport const f = () => limits.max;',
      'app/b.ts': `import * as a from '../a';\n\nexport const raise = () => a.limits.max++;`,
    });
    const [{ message, line }] = createSafetyChecker({ root }).check(join(root, 'a.ts'), 'f').reasons;
    assert.deepEqual([message, line], ['`limits.max` reads state that is changed at line 3 of b.ts.', 2]);
  });

  it('doubts state for which a search must stop, and still answers later questions', () => {
    const root = project({
      'a.js': 'export const limits = { max: 1 };\nexport const f = () => limits.max;',
      'b.js': `import { limits } from './a.js';
        const now = () => Date.now();
        export const g = () => now() + limits.max;`,
      'c.js': `import { limits } from './a.js';\nexport const raise = () => limits.max++;`,
    });
    let looks = 0;
    const { check } = createSafetyChecker({ root, mustStop: () => ++looks > 2 });
    assert.equal(check(join(root, 'a.js'), 'f').verdict, 'unknown');
    assert.equal(check(join(root, 'b.js'), 'g').verdict, 'unsafe');
    assert.equal(createSafetyChecker({ root }).check(join(root, 'a.js'), 'f').verdict, 'unsafe');
  });

  it('searches the whole package, where the root is only a part of it', () => {
    const root = project({
      'package.json': '{}',
      'lib/a.ts': 'export const limits = { max: 1 }; export const f = () => limits.max;',
      'app/b.ts': `import { limits } from '../lib/a'; export const raise = () => limits.max++;`,
    });
    assert.equal(createSafetyChecker({ root: join(root, 'lib') }).check(join(root, 'lib/a.ts'), 'f').verdict, 'unsafe');
  });

  it('words asynchronous I/O as stale data', () => {
    const root = project({ 'a.ts': `import fs from 'node:fs'; export const f = (p) => fs.promises.stat(p);` });
    assert.match(checkSafety(join(root, 'a.ts'), 'f').reasons[0].message, /a cache would serve stale data/);
  });

  it('takes a type that is inferred from a schema as plain data', () => {
    const source = `import { z } from 'zod'; export const f = (user: z.infer<typeof User>) => user.name.trim();`;
    assert.deepEqual(kindsOf({ 'a.ts': source }, 'a.ts'), []);
  });

  it('prefers unsaved text to the disk', () => {
    const root = project({ 'a.ts': CALLS_NOW, 'clock.ts': 'export const now = () => Date.now();' });
    const readFile = (file: string) => (file.endsWith('clock.ts') ? 'export const now = () => 0;' : undefined);
    assert.equal(createSafetyChecker({ readFile }).check(join(root, 'a.ts'), 'f').verdict, 'safe');
  });

  it('reads UTF-16 and follows links', () => {
    const clock = encodeText({ text: 'export const now = () => Date.now();', encoding: 'utf16le', bom: true });
    const root = project({ 'real/a.ts': CALLS_NOW, 'real/clock.ts': clock });
    symlinkSync(join(root, 'real'), join(root, 'link'), 'junction');
    assert.equal(checkSafety(join(root, 'link/a.ts'), 'f').reasons[0].kind, 'clock');
  });

  const EXPORTS: Record<string, Record<string, string>> = {
    'a package with exports': {
      'node_modules/clock/package.json': '{ "exports": { ".": { "import": "./now.mjs" } } }',
      'node_modules/clock/now.mjs': 'export const now = () => Date.now();',
    },
    "tsc's CommonJS": {
      'node_modules/clock/index.js': `
        var __createBinding = (this && this.__createBinding) || function (o, m, k) { o[k] = m[k]; };
        var __exportStar = (this && this.__exportStar) || function (m, exports) {
          for (var p in m) if (p !== "default") __createBinding(exports, m, p);
        };
        Object.defineProperty(exports, "__esModule", { value: true });
        __exportStar(require("./now"), exports);`,
      'node_modules/clock/now.js': `
        exports.other = exports.now = void 0;
        exports.now = () => Date.now();
        exports.other = () => Math.random();`,
    },
    "esbuild's CommonJS": {
      'node_modules/clock/index.js': transformSync('export const now = () => Date.now(), other = Math.random;', {
        format: 'cjs',
      }).code,
    },
    'a UMD bundle': {
      'node_modules/clock/index.js': `(function (root, factory) {
        typeof module === 'object' ? factory(exports) : factory((root.clock = {}));
      })(this, function (exports) { exports.now = function () { return Date.now(); }; });`,
    },
    "tsconfig's baseUrl, inherited": {
      'tsconfig.json': '{ /* comment */ "extends": "./base.json" }',
      'base.json': '{ "compilerOptions": { "baseUrl": "lib" } }',
      'lib/clock/index.ts': 'export function now() { return Date.now(); }',
    },
  };
  for (const [title, files] of Object.entries(EXPORTS)) {
    it(`follows an import through ${title}`, () => {
      const main = `import { now } from 'clock'; export const f = () => now();`;
      assert.deepEqual(kindsOf({ ...files, 'a.ts': main }, 'a.ts'), ['clock']);
    });
  }

  it('survives import cycles and exports that lead nowhere', () => {
    const files = {
      'a.ts': `import { g, h } from './b'; export { h }; export const f = (n: number): number => (n ? g(n) : h());`,
      'b.ts': `import { f } from './a'; export { h } from './a'; export const g = (n: number) => f(n - 1);`,
    };
    assert.deepEqual(kindsOf(files, 'a.ts'), ['unresolved']);
  });

  it('answers unknown, with the cause, where it cannot work', () => {
    const chain = Array.from({ length: 500 }, (_, n) => `const f${n} = () => f${n + 1}();`).join('\n');
    const root = project({
      'broken.ts': 'function f( {',
      'imports.ts': `import { g } from './broken'; export const f = () => g();`,
      'deep.ts': `export const f = (x) => x${' + x'.repeat(50_000)};`,
      'chain.ts': `${chain}\nconst f500 = () => 1; export const f = () => f0();`,
    });
    for (const [file, name, cause] of [
      ['absent.ts', 'f', /no such file/],
      ['broken.ts', 'f', /Unexpected token/],
      ['imports.ts', 'f', /cannot be parsed/],
      ['imports.ts', 'other', /no function named "other"/],
      ['deep.ts', 'f', /call stack/],
      ['chain.ts', 'f', /more code than the check follows/],
    ] as const) {
      const { verdict, reasons } = checkSafety(join(root, file), name);
      assert.equal(verdict, 'unknown');
      assert.match(reasons[0].message, cause);
    }
  });

  it('follows helpers that would make 2^40 calls', () => {
    const layers = Array.from({ length: 40 }, (_, n) => `const f${n} = (x) => f${n + 1}(x) + f${n + 1}(x + 1);`);
    const source = `${layers.join('\n')}\nconst f40 = (x) => x * 2;`;
    assert.equal(checkSafety(join(project({ 'a.js': source }), 'a.js'), 'f0').verdict, 'safe');
  });

  for (const cache of ['small', 'inline'] as const) {
    it(`gives the labelled functions the same verdicts with ${cache} caches`, () => {
      const root = project({});
      cpSync(join(LABELLED, 'basics'), root, { recursive: true });
      const before = judgeBatch('basics').filter(({ kind }) => kind !== 'refused');
      const cached = before.filter(({ safety }) => cache === 'small' || safety.verdict === 'safe');
      const requests = cached.map(({ file, name }) => {
        return { file: join(root, file), name, maxsize: 8, key: 'identity', policy: 'lru' } as const;
      });
      const readFile = (file: string) => (existsSync(file) ? readFileSync(file, 'utf8') : undefined);
      for (const { file, after } of planApply(requests, { root, readFile, cache })) writeFileSync(file, after);
      const checker = createSafetyChecker({ root });
      assert.deepEqual(
        before.map(({ file, name }) => `${name} ${checker.check(join(root, file), name).verdict}`),
        before.map(({ name, safety }) => `${name} ${safety.verdict}`),
      );
    });
  }
});
