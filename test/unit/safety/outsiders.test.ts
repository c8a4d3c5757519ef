// State and code that something outside the function's own program changes: a package's users, its tests, a reload.
import { itJudges } from '../../support/safety';

const MAY_CHANGE = 'unknown: changed-state if state-unchanged';
const CHANGED = 'unsafe: changed-state if state-unchanged';
const REPLACED = 'unknown: replaced if state-unchanged';
const SLUG = `export const settings = { separator: '-' };
  export const f = (title: string) => title.split(' ').join(settings.separator);`;

const published = (fields: object, files = {}) => ({
  files: { 'package.json': JSON.stringify({ name: 'slugs', ...fields }), ...files },
});

describe("safety: state that a package's users can change", () => {
  const entry = published({ exports: './a.ts' });
  itJudges({
    'an exported object': [MAY_CHANGE, SLUG, entry],
    'one that the entry hands on, where that is built into another folder': [
      MAY_CHANGE,
      SLUG,
      published({ main: 'dist/main.js' }, { 'src/main.ts': `export * from '../a';` }),
    ],
    'one that the entry does not hand on': ['safe', SLUG, published({}, { 'index.ts': `export { f } from './a';` })],
    'one of a private package': ['safe', SLUG, published({ exports: './a.ts', private: true })],
    'one that is typed as constant': ['safe', SLUG.replace(' };', ' } as const;'), entry],
    'one that a function hands out': [
      MAY_CHANGE,
      `${SLUG.replace('export ', '')} export const getSettings = () => settings;`,
      entry,
    ],
    'a property of an exported function': [
      MAY_CHANGE,
      'function f(n) { return f.unit; } f.unit = 2; module.exports = f;',
      { file: 'index.js', ...published({}) },
    ],
    'a public field': [MAY_CHANGE, 'export class A { unit = 2; f() { return this.unit; } }', { name: 'A.f', ...entry }],
    'fields that are hidden or readonly': [
      'safe',
      'export class A { #a = 1; private b = [2]; readonly c = 3; f() { return this.#a + this.b[0] + this.c; } }',
      { name: 'A.f', ...entry },
    ],
    "a dependency's, which another file changes": [
      CHANGED,
      `import { scale } from 'dep'; export const f = (n: number) => scale(n);`,
      {
        files: {
          'node_modules/dep/index.js': 'const o = (exports.options = { by: 2 }); exports.scale = (n) => n * o.by;',
          'b.ts': `import { options } from 'dep'; export const up = () => options.by++;`,
        },
      },
    ],
  });
});

describe('safety: an instance that is handed on', () => {
  const SCALE = 'export class Scale { unit = 1; f(x: number) { return x * this.unit; } }';
  const name = 'Scale.f';
  itJudges({
    'while the module loads': [MAY_CHANGE, `import g from 'g'; ${SCALE} g(new Scale());`, { name }],
    'to a callback': [MAY_CHANGE, `${SCALE} export const use = (visit) => visit({ scale: new Scale() });`, { name }],
    'by its own method': [MAY_CHANGE, SCALE.replace('unit = 1;', 'unit = 1; each(visit) { visit(this); }'), { name }],
    "as the module's state": [
      MAY_CHANGE,
      `${SCALE} const scale = new Scale(); export const f = () => scale.unit, run = (text) => new Function(text)(scale);`,
    ],
    'as the receiver of a plain function': [
      CHANGED,
      `function V() { this.tag = ''; } const setTag = function (t) { this.tag = t; };
       V.prototype.rename = function (t) { setTag.call(this, t); }; V.prototype.f = function () { return this.tag; };`,
      { name: 'V.f' },
    ],
    'with a private field': [
      'safe',
      `import g from 'g'; ${SCALE.replace('unit', 'private unit')} g(new Scale());`,
      { name },
    ],
    'under a key of its field': [
      'safe',
      `import g from 'g'; ${SCALE} g(new Scale());`,
      { name, keyBy: ['this.unit', 'x'] },
    ],
  });
});

describe('safety: what tests change or mock', () => {
  const tested = (test: string) => ({
    files: { 'tax.js': 'exports.rate = () => 19;', 'price.test.js': `const tax = require('./tax'); ${test}` },
  });
  const source = `const tax = require('./tax'); export const f = (n: number) => Math.round(n * tax.rate());`;
  const MOCKS = [
    `jest.spyOn(tax, 'rate').mockReturnValue(0)`,
    `vi.spyOn(tax, 'rate')`,
    `test('a', (t) => t.mock.method(tax, 'rate', () => 0))`,
    `sinon.stub(tax, 'rate').returns(0)`,
    `sandbox.replace(tax, 'rate', () => 0)`,
    `sinon.mock(tax).expects('rate')`,
    `jest.mock('./tax')`,
    `vi.mock(import('./tax.js'), () => ({}))`,
    `test('a', (t) => t.mock.module('./tax.js'))`,
    `jest.enableAutomock()`,
    `proxyquire('./a', { './tax': {} })`,
    `jest.spyOn(Math, 'round')`,
  ];
  const HARMLESS = [
    `jest.spyOn(Date, 'now')`,
    `jest.spyOn(tax, 'other')`,
    `jest.mock('./a')`,
    `expect(tax).toEqual(1)`,
  ];
  itJudges({
    ...Object.fromEntries(MOCKS.map((test) => [test, [REPLACED, source, tested(test)]])),
    ...Object.fromEntries(HARMLESS.map((test) => [test, ['safe', source, tested(test)]])),
    'a spy on an export of an ES module': [
      REPLACED,
      `import { rate } from './tax'; export const f = () => rate();`,
      {
        files: {
          'tax.ts': 'export const rate = () => 19;',
          '__tests__/a.ts': `import * as tax from '../tax'; vi.spyOn(tax, 'rate');`,
        },
      },
    ],
    "a spy on a prototype's method": [
      REPLACED,
      'export class Tax { rate() { return 19; } } export const f = () => new Tax().rate();',
      { files: { 'a.spec.ts': `import { Tax } from './a'; jest.spyOn(Tax.prototype, 'rate');` } },
    ],
    'state that a test changes': [
      MAY_CHANGE,
      SLUG,
      { files: { 'a.test.ts': `import { settings } from './a'; test('_', () => { settings.separator = '_'; });` } },
    ],
    'state that a test only looks at': [
      'safe',
      SLUG,
      { files: { 'a.test.ts': `import { settings } from './a'; test('-', () => expect(settings).toEqual({}));` } },
    ],
  });
});

describe('safety: code that is replaced', () => {
  const RELOAD = {
    files: { 'theme.json': '{ "colour": "red" }', 'b.js': 'exports.drop = (id) => delete require.cache[id];' },
  };
  const TAX = 'export class Tax { rate() { return 19; } } export const f = () => new Tax().rate();';
  const CODE_CHANGED = 'unsafe: changed-state if state-unchanged, unfollowed';
  itJudges({
    'a module that is loaded again': [
      REPLACED,
      `export function f() { const theme = require('./theme.json'); return theme.colour; }`,
      RELOAD,
    ],
    'the same, in an expression': [REPLACED, `export const f = () => require('./theme.json').colour;`, RELOAD],
    'a module that was loaded before': [
      'safe',
      `const theme = require('./theme.json'); export const f = () => theme.colour;`,
      RELOAD,
    ],
    "a prototype's method, from another file": [
      CODE_CHANGED,
      TAX,
      { files: { 'b.ts': `import { Tax } from './a'; export const cut = () => { Tax.prototype.rate = () => 7; };` } },
    ],
    "a prototype's method, later in its own file": [
      CODE_CHANGED,
      `${TAX} export function cut() { Tax.prototype.rate = () => 7; }`,
    ],
    "a prototype's method, by a mixin": [
      CODE_CHANGED,
      TAX,
      {
        files: {
          'b.ts': `import { Tax } from './a'; export const cut = () => Object.assign(Tax.prototype, { rate: () => 7 });`,
        },
      },
    ],
    "a prototype's method, by a mixin in its own file": [
      CODE_CHANGED,
      `${TAX} export const cut = () => Object.assign(Tax.prototype, { rate: () => 7 });`,
    ],
    "another module's export": [
      CODE_CHANGED,
      `const tax = require('./tax'); export const f = () => tax.rate();`,
      {
        files: {
          'tax.js': 'exports.rate = () => 19;',
          'b.js': `exports.cut = () => { require('./tax').rate = () => 7; };`,
        },
      },
    ],
    'a member of an enum': [
      CHANGED,
      'enum Level { Low } export const f = () => Level.Low, up = () => (Level as any).Low++;',
    ],
    'a member of a const enum, which most compilers keep': [
      CHANGED,
      'const enum Level { Low } export const f = () => Level.Low, up = () => (Level as any).Low++;',
    ],
    'a built-in': [REPLACED, 'export const f = (n: number) => Math.round(n), up = () => { Math.round = Math.ceil; };'],
    'a method of strings': [
      REPLACED,
      'export const f = (s: string) => s.trim();',
      { files: { 'b.js': 'exports.patch = () => { String.prototype.trim = () => ""; };' } },
    ],
    'a polyfill': [
      'safe',
      'export const f = (s: string) => s.trim();',
      { files: { 'b.js': 'if (!String.prototype.trim) String.prototype.trim = function () {};' } },
    ],
    'the defaults of `inspect`': [
      MAY_CHANGE,
      `import util from 'node:util'; export const f = (n: number) => util.format('%O', { n });`,
      { files: { 'b.js': `exports.beVerbose = () => { require('util').inspect.defaultOptions.depth = 9; };` } },
    ],
  });
});
