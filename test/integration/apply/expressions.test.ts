import assert from 'node:assert/strict';
import { findApplied } from '../../../src/apply';
import { assuming, lines, HelperWorkspace as Workspace } from '../../support/apply';

const RECEIPT = lines(
  '/** Prints. */',
  'export function receipt(order: number, locale: string): string {',
  '  if (order > 0) {',
  '    const dates = new Intl.DateTimeFormat(locale, {',
  "      timeZone: 'UTC',",
  '    });',
  '    return dates.format(order);',
  '  }',
  "  return new Intl.NumberFormat('en').format(order);",
  '}',
);

const FORMS = lines(
  'let runs = 0;',
  'function make<T>(seed: T, extra = 0) { runs++; return { seed, extra }; }',
  'const early = hoisted();',
  "function hoisted() { const made = make('early'); return made.seed.length; }",
  'function local(text: string) { const word = text.trim(); return make(word).seed.length; }',
  'function generic<T>(value: T): T { return make(value).seed; }',
  'class Shop {',
  '  constructor(private readonly locale: string, readonly id: number) {}',
  '  name() { return make(this.locale).seed.length; }',
  '}',
  'const inModule = (() => {',
  '  const extra = 2;',
  '  return (n: number) => make(n, extra).extra;',
  '})();',
  'const count = (call: (id: number) => unknown) => { runs = 0; [1, 2, 3].forEach(call); return runs; };',
  "const calls = [hoisted, () => local(' a'), () => generic(1), (id: number) => new Shop('en', id).name(), () => inModule(1)];",
  'console.log(early, calls.map(count).join());',
  'export {};',
);

describe('Apply, on an expression', () => {
  it('extracts it into a named function, or a constant when it has no inputs', () => {
    const workspace = new Workspace({ 'a.ts': RECEIPT });
    const targets = ['a.ts#receipt@Intl.DateTimeFormat', 'a.ts#receipt@Intl.NumberFormat'];
    workspace.apply(targets);
    assert.equal(
      workspace.read('a.ts'),
      lines(
        "import { MemoCache } from './memoize';",
        '',
        '/** Made on first use. */',
        'let sharedNumberFormat: Intl.NumberFormat | undefined;',
        '',
        'const dateTimeFormatCache = /* @__PURE__ */ new MemoCache({ maxsize: 3 });',
        '',
        '/** Extracted so that its result can be reused. */',
        'function cachedDateTimeFormat(locale: string) {',
        '  const cached = dateTimeFormatCache.lookup(locale);',
        '  if (cached.hit) return cached.value;',
        '  return cached.store(new Intl.DateTimeFormat(locale, {',
        "    timeZone: 'UTC',",
        '  }));',
        '}',
        '',
        ...RECEIPT.trimEnd().split('\n').slice(0, 3),
        '    const dates = cachedDateTimeFormat(locale);',
        '    return dates.format(order);',
        '  }',
        "  return (sharedNumberFormat ??= new Intl.NumberFormat('en')).format(order);",
        '}',
      ),
    );
    workspace.apply(targets, { maxsize: 9 });
    assert.deepEqual(
      findApplied(workspace.read('a.ts'), 'a.ts').map(({ name, maxsize }) => `${name} ${maxsize}`),
      ['cachedDateTimeFormat 9', 'receipt@Intl.NumberFormat 1'],
    );
    workspace.remove(targets);
    assert.equal(workspace.read('a.ts'), RECEIPT);
  });

  it('compiles, saves the repeats and is undone, whatever its inputs are', () => {
    const workspace = new Workspace({ 'a.ts': FORMS });
    const targets = ['hoisted', 'local', 'generic', '<anonymous>~2'].map((name) => `a.ts#${name}@make`);
    workspace.apply(targets, { safety: assuming('Nobody changes the result.') });
    workspace.apply(['a.ts#Shop.name@make'], { keyBy: ['this.locale'] });
    workspace.tsc('--module', 'nodenext', '--target', 'es2022', 'a.ts');
    assert.equal(workspace.node('a.js'), '5 0,1,1,1,1\n');
    workspace.remove([...targets, 'a.ts#Shop.name@make']);
    assert.equal(workspace.read('a.ts'), FORMS);
  });

  it('starts no statement with a parenthesis in a file without semicolons', () => {
    const text = lines(
      'function f(s) {',
      '  let found = s',
      "  new RegExp('a').test(found) && found++",
      '  return s',
      '}',
      "console.log(f('a'))",
    );
    const workspace = new Workspace({ 'a.js': text });
    assert.deepEqual(workspace.apply(['a.js#f@RegExp']), ['a.js']);
    assert.equal(workspace.node('a.js'), 'a\n');
    workspace.remove(['a.js#f@RegExp']);
    assert.equal(workspace.read('a.js'), text);
  });
});
