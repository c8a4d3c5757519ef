import assert from 'node:assert/strict';
import { format } from 'prettier';
import { findApplied, notesAbout, planApply } from '../../../src/apply';
import { readFromDisk } from '../../../src/apply/read-file';
import { assuming, CLI, lines, Workspace } from '../../support/apply';

const SEEN = { keys: {}, results: ['string'], longestKey: 9, longestResult: 9, isOneClosure: true };

/** Gives the applied text, having checked that Remove undoes it, also after a formatter. */
async function applied(file: string, text: string, name: string, settings = {}): Promise<string> {
  const workspace = new Workspace({ [file]: text });
  assert.deepEqual(workspace.apply([`${file}#${name}`], settings), [file]);
  const result = workspace.read(file);
  const [found] = findApplied(result, file);
  workspace.remove([`${file}#${found.name}`]);
  assert.equal(workspace.read(file), text);

  const formatted = (code: string) => format(code, { filepath: file, printWidth: 40, semi: false, useTabs: true });
  workspace.write(file, await formatted(result));
  assert.deepEqual(findApplied(workspace.read(file), file), [found]);
  workspace.remove([`${file}#${found.name}`]);
  assert.equal(await formatted(workspace.read(file)), await formatted(text));
  return result;
}

describe('an inline cache', () => {
  it('is a variable for a function without a key', async () => {
    const head = 'export function createUtils(): Record<string, number> {';
    assert.equal(
      await applied('a.ts', lines(head, '  return { ...a, ...b };', '}'), 'createUtils'),
      lines('let utils: Record<string, number> | undefined;', '', head, '  return (utils ??= { ...a, ...b });', '}'),
    );
  });

  it('drops a promise that rejects, although the run took no branch that gives one', async () => {
    const source = lines('function load(id) {', '  if (id < 0) return fetch(id);', '  return table[id];', '}');
    assert.match(await applied('a.js', source, 'load', { seen: SEEN }), /\.catch\(/);
  });

  it('is a WeakMap on an owner', async () => {
    const head = 'export function selectorsOf(rule: Rule): readonly string[] {';
    const body = ["  const parts = rule.selector.split(',');", '  return parts;', '}'];
    assert.equal(
      await applied('a.ts', lines(head, ...body), 'selectorsOf', { per: 'rule' }),
      lines(
        'const selectorsByRule = new WeakMap<Rule, readonly string[]>();',
        '',
        head,
        '  let result = selectorsByRule.get(rule);',
        '  if (result === undefined) {',
        '    result = computeSelectors(rule);',
        '    selectorsByRule.set(rule, result);',
        '  }',
        '  return result;',
        '}',
        '',
        'function computeSelectors(rule: Rule): readonly string[] {',
        ...body,
      ),
    );
  });

  it('has a guard for what a run saw in untyped code, under its conditions', async () => {
    const body = ['  const words = split(title);', '  return glue(words);', '};'];
    const seen = { ...SEEN, keys: { title: ['string'] } };
    const safety = assuming('Nobody changes `stops`.', 'The words of `split` stay.');
    const settings = { policy: 'fifo', maxLength: 2000, primitivesOnly: true, seen, safety };
    assert.equal(
      await applied('a.js', lines('/** Slugs. */', 'exports.toSlug = (title) => {', ...body), 'toSlug', settings),
      lines(
        '// Assumes that nobody changes `stops`, and that the words of `split` stay.',
        'const slugsByTitle = new Map();',
        '',
        '/** Slugs. */',
        'exports.toSlug = (title) => {',
        "  if (typeof title !== 'string' || title.length > 2000) return computeSlug(title);",
        '  let result = slugsByTitle.get(title);',
        '  if (result === undefined) {',
        '    result = computeSlug(title);',
        '    if (result?.length > 2000) return result;',
        '    slugsByTitle.set(title, result);',
        '    if (slugsByTitle.size > 3) slugsByTitle.delete(slugsByTitle.keys().next().value);',
        '  }',
        '  return result;',
        '};',
        '',
        'const computeSlug = (title) => {',
        ...body,
      ),
    );
  });

  it('is a private field for `this`, unless a base class or a proxy could get in the way', async () => {
    const text = (head: string) =>
      lines(head, '  area(by: string): number {', '    return this.side * by.length;', '  }', '}');
    const plain = await applied('a.ts', text('class Square {'), 'Square.area', { per: 'this' });
    assert.match(plain, /^class Square {\n {2}readonly #areaResultsByBy = new Map<string, number>\(\);\n\n {2}area/);
    for (const head of ['class Square extends Shape {', 'const p = new Proxy(a, b);\nclass Square {']) {
      assert.match(await applied('a.ts', text(head), 'Square.area', { per: 'this' }), /new WeakMap<object, Map</);
    }
  });

  it('stands in a factory that a run saw make one closure, in the syntax of its file', async () => {
    const text = lines(
      'function make(n) {',
      '  var m = n;',
      '  return function add(a, b) {',
      '    m += 0; return m + a + b;',
      '  };',
      '}',
    );
    const seen = { ...SEEN, keys: { a: ['string'], b: ['number'] } };
    const result = await applied('a.js', text, 'make.add', { primitivesOnly: true, seen });
    assert.match(result, /var m = n;\n {2}var addResults = new Map\(\);/);
    assert.doesNotMatch(result, /`|=>|\b(let|const)\b/);
  });

  it('keeps an async function async, and a lint comment with its code', async () => {
    const directive = '// eslint-disable-next-line no-bitwise';
    const result = await applied('a.mjs', lines(directive, 'export const mask = async (n = 0) => n & 15;'), 'mask');
    assert.match(result, /export const mask = async \(n = 0\) => {/);
    assert.ok(result.endsWith(lines(directive, 'const computeMask = async (n = 0) => n & 15;')), result);
  });

  it('takes parameters of any name', async () => {
    await applied('a.js', lines('function f($0, _, é, result, key) {', '  return [$0, _, é, result, key];', '}'), 'f');
  });

  it('serves an expression', async () => {
    const text = lines(
      'export function show(ms: number, locale: string) {',
      '  return new Intl.NumberFormat(locale).format(ms);',
      '}',
    );
    assert.match(await applied('a.ts', text, 'show@Intl.NumberFormat'), /const numberFormatsByLocale = new Map/);
  });

  it('is ready for a call above its function, after a `return`, and through an import cycle', () => {
    const workspace = new Workspace({
      'a.mjs': lines("import './b.mjs';", 'export function twice(x) {', '  return x * 2;', '}'),
      'b.mjs': lines("import { twice } from './a.mjs';", "import './c.cjs';", 'console.log(twice(2));'),
      'c.cjs': lines(
        'const api = (function () {',
        '  return { half };',
        '  function half(x) { return x / 2; }',
        '})();',
        'const steps = [early];',
        'console.log(steps[0](1), api.half(4));',
        'function early(x) { return late(x); }',
        'function late(x) { return x + 1; }',
      ),
    });
    workspace.apply(['a.mjs#twice', 'c.cjs#half', 'c.cjs#late']);
    assert.equal(workspace.node('a.mjs'), '2 2\n4\n');
  });

  it('changes only its number when it is applied again', () => {
    const workspace = new Workspace({ 'a.js': lines('exports.f = (x) => x + 1;') });
    workspace.apply(['a.js#f']);
    const first = workspace.read('a.js');
    workspace.apply(['a.js#f'], { maxsize: 50 });
    assert.equal(workspace.read('a.js'), first.replace('> 3', '> 50'));
  });

  it('stands aside for a trial of another size', () => {
    const text = lines(
      'let runs = 0;',
      'const f = (x) => (runs++, x);',
      '[1, 2, 1, 2].forEach((x) => f(x));',
      'console.log(runs);',
    );
    const workspace = new Workspace({ 'a.js': text });
    workspace.apply(['a.js#f']);
    const tried = (...flags: string[]) => workspace.node(CLI, 'run', '--try', 'a.js#f', ...flags, '--', 'node', 'a.js');
    assert.deepEqual([tried(), tried('--maxsize', '1')], ['2\n', '4\n']);
  });

  it('is not taken out while other code uses it', () => {
    const workspace = new Workspace({ 'a.js': lines('exports.f = (x) => x + 1;') });
    workspace.apply(['a.js#f']);
    workspace.write('a.js', `${workspace.read('a.js')}exports.reset = () => fResults.clear();\n`);
    assert.throws(() => workspace.remove(['a.js#f']), /Other code uses its cache, fResults/);
  });

  const handwritten = {
    'a registry':
      'function f(id) { let user = users.get(id); if (!user) { user = new User(id); users.set(id, user); } return user; }',
    'another key':
      'function f(id) { const key = id.trim(); let result = users.get(key); if (!result) { result = g(id); users.set(key, result); } return result; }',
    'one more line':
      'function f(id) { let result = users.get(id); if (!result) { result = g(id); log(id); users.set(id, result); } return result; }',
  };
  for (const [kind, code] of Object.entries(handwritten)) {
    it(`is not seen in ${kind}`, () => assert.deepEqual(findApplied(`const users = new Map(); ${code}`, 'a.js'), []));
  }

  it('gives way to the small helper where plain lines will not do, and says why', () => {
    const workspace = new Workspace({ 'a.js': 'exports.f = (x) => x + 1;' });
    const notes = (settings: object, cache?: 'inline') => {
      const request = {
        file: workspace.path('a.js'),
        name: 'f',
        maxsize: 8,
        key: 'identity',
        policy: 'lru',
        ...settings,
      } as const;
      const changes = planApply([request], { root: workspace.root, cache, readFile: readFromDisk });
      return `${changes.length} ${notesAbout(changes)}`;
    };
    assert.match(notes({ key: 'structural' }), /^2 f gets a helper.*structural keys/);
    assert.match(notes({ result: 'copy' }), /^2 .*copying/);
    assert.match(notes({ policy: 'lfu' }), /^2 .*LFU/);
    assert.match(notes({ maxsize: 5000 }), /^2 .*slow as an LRU/);
    assert.deepEqual([notes({ maxsize: 5000, policy: 'fifo' }), notes({ maxsize: 5000 }, 'inline')], ['1 ', '1 ']);
  });
});
