import assert from 'node:assert/strict';
import { findApplied, type ApplyRequest } from '../../../src/apply';
import { CACHE_KINDS } from '../../../src/protocol/settings';
import { assuming, lines, Workspace } from '../../support/apply';

const SOURCE = lines(
  'interface Options { ordinal?: boolean; style: { wide: boolean }; id: number }',
  'let runs = 0;',
  'class Money {',
  '  constructor(private readonly cents: number, readonly id: number) {}',
  '  format() { return `${this.cents + runs++ * 0}`; }',
  '}',
  'const label = (code: string, options?: Options) => `${code}${options?.ordinal}${runs++ * 0}`;',
  'function either(options: string | { width: number }) {',
  '  runs++;',
  "  return typeof options === 'string' ? 0 : options.width;",
  '}',
  'function unpack({ size }: { size: number; id: number }, list: number[]) { return size + list[0]! + runs++ * 0; }',
  "function slug(text: string, options: { sep?: string } = {}) { return text + (options.sep ?? '-') + runs++ * 0; }",
  'const pad = (text: string, options = { fill: 0 }) => text + options.fill + runs++ * 0;',
  'function words(text: string) { return [text, runs++ * 0]; }',
  'let failures = 1;',
  'async function load(n: number): Promise<number> {',
  '  try {',
  "    await (failures-- > 0 ? Promise.reject(new Error('busy')) : undefined);",
  '    return n;',
  '  } catch {',
  '    return load(n);',
  '  }',
  '}',
  'function count(call: (id: number) => unknown): number {',
  '  runs = 0;',
  '  [1, 2, 3].forEach(call);',
  '  return runs;',
  '}',
  'const counts = [',
  '  count((id) => new Money(5, id).format()),',
  "  count((id) => label('a', id > 1 ? { style: { wide: true }, id } : undefined)),",
  '  count(() => either({ width: 1 })),',
  '  count((id) => unpack({ size: 1, id }, [2, id])),',
  "  count(() => slug('a')),",
  "  count(() => words('a').push(1)),",
  '];',
  "void load(1).then((n) => console.log(counts.join(), words('a').length, n, count(() => pad('a'))));",
  'export {};',
);
const DECLARED = { 'package.json': { dependencies: { 'lru-cache': '*' } } };
const SETTINGS: Record<string, Partial<ApplyRequest>> = {
  'Money.format': { keyBy: ['this.cents'] },
  label: { keyBy: ['code', 'options.ordinal'] },
  either: { keyBy: ['options.width'], key: 'structural' },
  unpack: { keyBy: ['size', 'list.0'] },
  slug: { ttlMs: 60_000, maxLength: 9, primitivesOnly: true },
  words: { result: 'copy' },
  load: { maxsize: null },
};

describe("Apply's settings", () => {
  for (const cache of CACHE_KINDS) {
    it(`compile, work, are read back and are undone with the ${cache} cache`, () => {
      const workspace = new Workspace({ 'a.ts': SOURCE, ...DECLARED }).withPackages('lru-cache');
      const settings = { ...SETTINGS, ...(cache !== 'lru-cache' && { pad: {} }) };
      for (const [name, own] of Object.entries(settings)) workspace.apply([`a.ts#${name}`], { ...own, cache });
      const found = findApplied(workspace.read('a.ts'), 'a.ts');
      for (const [name, own] of Object.entries(settings)) {
        const expected = { name, maxsize: 3, key: 'identity', policy: 'lru', ...own };
        assert.deepEqual(
          found.find((fn) => fn.name === name),
          expected,
        );
      }
      workspace.tsc('--module', 'nodenext', '--target', 'es2022', '--noUnusedLocals', 'a.ts');
      assert.equal(workspace.node('a.js'), `1,1,1,1,1,1 2 1 ${cache === 'lru-cache' ? 3 : 1}\n`);
      for (const name of Object.keys(settings)) workspace.remove([`a.ts#${name}`]);
      assert.equal(workspace.read('a.ts'), SOURCE);
    });
  }

  it('are written as plain reads, under their conditions', () => {
    const text = lines('/** Spells. */', 'function spell(code, options) {', '  return code + options.ordinal;', '}');
    const workspace = new Workspace({ 'a.mjs': text });
    const safety = assuming('Nobody changes `options`\nbetween calls.');
    workspace.apply(['a.mjs#spell'], { keyBy: ['code', 'options.ordinal'], result: 'freeze', safety });
    assert.equal(
      workspace.read('a.mjs'),
      lines(
        "import { MemoCache, freezeResult } from './memoize.mjs';",
        '',
        '// Assumes that nobody changes `options` between calls.',
        'const spellCache = new MemoCache({ maxsize: 3, result: freezeResult });',
        '',
        '/** Spells. */',
        'function spell(code, options) {',
        '  const cached = spellCache.lookup(code, options?.ordinal);',
        '  if (cached.hit) return cached.value;',
        '  return cached.store(code + options.ordinal);',
        '}',
      ),
    );
    workspace.remove(['a.mjs#spell']);
    assert.equal(workspace.read('a.mjs'), text);
  });

  it('are removed with the list of conditions that an earlier release wrote', () => {
    const text = lines('function f(x) {', '  return x.n;', '}');
    const workspace = new Workspace({ 'a.mjs': text });
    workspace.apply(['a.mjs#f'], { cache: 'small' });
    const list = lines('// Caching f assumes:', '// - Nobody changes `x`', '//   between calls.', '// - More.');
    workspace.write('a.mjs', workspace.read('a.mjs').replace('const fCache', `${list}$&`));
    workspace.remove(['a.mjs#f']);
    assert.equal(workspace.read('a.mjs'), text);
  });

  it('can be changed from any to any other, with the same text as if applied afresh', () => {
    const text = lines('export const a = (x) => x.n;', '', 'export function b(x) {', '  return x.n;', '}');
    const steps: Parameters<Workspace['apply']>[1][] = [
      { cache: 'small', ttlMs: 5 },
      { cache: 'fast', result: 'copy' },
      { cache: 'small', per: 'x', maxLength: 5 },
      { cache: 'lru-cache', primitivesOnly: true },
      { cache: 'small', keyBy: ['x.n'], result: 'freeze' },
      { cache: 'lru-cache', keyBy: ['x.n'], ttlMs: 9 },
      { cache: 'lru-cache', keyBy: ['x.n'], maxsize: null },
      { cache: 'lru-cache', key: 'structural' },
      { cache: 'inline', keyBy: ['x.n'], maxLength: 9 },
      { cache: 'inline', per: 'x', policy: 'fifo' },
      { cache: 'small' },
    ];
    for (const target of ['a.mjs#a', 'a.mjs#b']) {
      const tuned = new Workspace({ 'a.mjs': text, ...DECLARED }).withPackages('lru-cache');
      for (const step of steps) {
        const fresh = new Workspace({ 'a.mjs': text, ...DECLARED }).withPackages('lru-cache');
        [tuned, fresh].forEach((workspace) => workspace.apply([target], step));
        assert.equal(tuned.read('a.mjs'), fresh.read('a.mjs'));
        assert.equal(tuned.read('memoize.mjs').includes('class Table'), step!.cache === 'fast');
      }
    }
  });

  it('are refused for lru-cache where the package cannot have them', () => {
    const files = { 'a.js': 'function f(x) { return x; }' };
    const hoisted = new Workspace(files).withPackages('lru-cache');
    assert.throws(() => hoisted.apply(['a.js#f'], { cache: 'lru-cache' }), /does not name lru-cache/);
    const old = new Workspace({ ...files, 'package.json': { dependencies: { 'lru-cache': '^6.0.0' } } });
    assert.throws(() => old.apply(['a.js#f'], { cache: 'lru-cache' }), /needs 9 or later/);
    const workspace = new Workspace({ ...files, ...DECLARED }).withPackages('lru-cache');
    assert.throws(() => workspace.apply(['a.js#f'], { cache: 'lru-cache', policy: 'lfu' }), /no lfu policy/);
  });
});
