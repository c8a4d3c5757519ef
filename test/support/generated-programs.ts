// Small programs in which a function reads state and arguments through many kinds of detour, and other code may change
// that state or the function's results. Whatever is called safe is applied, and must then print the same.
import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { planApply } from '../../src/apply';
import type { CacheSettings } from '../../src/protocol/settings';
import { createSafetyChecker } from '../../src/safety';

/** In each text, `$` stands for an expression, and `§` for a name that is used nowhere else. */
const STATES: [make: string, read: string, ...changes: string[]][] = [
  [
    '{ n: 1 }',
    '$.n',
    '$.n++',
    'Object.assign($, { n: tick() })',
    "Reflect.set($, 'n', tick())",
    'delete $.n',
    '[$.n] = [tick()]',
  ],
  [
    '{ n: 1 }',
    'JSON.stringify($)',
    '$[tick()] = 1',
    "Object.defineProperty($, 'n', { value: tick() })",
    '({ a: $.n } = { a: tick() })',
  ],
  ['{ a: { n: 1 } }', '$.a.n', '$.a.n++', '$.a = { n: tick() }', 'Object.values($)[0].n++'],
  ['{}', "'n' in $", '$.n = 1', 'Object.setPrototypeOf($, { n: 1 })', '$.__proto__ = { n: 1 }'],
  [
    '{}',
    '$.n',
    '$.n ??= 1',
    'Object.setPrototypeOf($, { n: tick() })',
    "Object.defineProperty($, 'n', { get: ((n) => () => n)(tick()), configurable: true })",
  ],
  [
    '[2, 1]',
    '$.join()',
    '$.push(tick())',
    '$.sort()',
    '$.length = 0',
    '$[0]++',
    '[].push.call($, 1)',
    '$.fill(tick())',
  ],
  ['[2, 1]', '`${$}`', '$.reverse()', 'Array.prototype.unshift.apply($, [1])', '$.forEach((_, i, all) => all[i]++)'],
  ['[2, 1]', 'Math.max(...$)', '$.splice(0, 1, tick())', '$.map((_, i, all) => all[i]++)'],
  [
    '[{ n: 1 }]',
    '$[0].n',
    '$.at(0).n++',
    '$.slice()[0].n++',
    '[...$][0].n++',
    '$.find(Boolean).n++',
    '$.toSorted()[0].n++',
  ],
  ['new Map([[0, 1]])', '$.get(0)', '$.set(0, tick())', '$.clear()', '$.forEach((_, key, all) => all.delete(key))'],
  ['new Set()', '$.size', '$.add(tick())', '[tick()].forEach($.add, $)', '$.add.bind($)(tick())'],
  ['new Date(0)', '+$', '$.setTime(tick())', '$.setUTCFullYear(tick())'],
  [
    'new Uint8Array(2)',
    '$[0]',
    '$[0]++',
    '$.set([tick()])',
    'new DataView($.buffer).setUint8(0, tick())',
    '$.subarray(0)[0]++',
  ],
  ['new (class { #n = 1; get n() { return this.#n; } up() { this.#n++; } })()', '$.n', '$.up()'],
  [
    'new (class { list = []; size() { return this.list.length; } })()',
    '$.size()',
    '$.list.push(1)',
    '$.list = [1]',
    '$.size = tick',
  ],
  ['((n) => ({ get: () => n, up: () => n++ }))(1)', '$.get()', '$.up()', '$.get = tick'],
  ['{ n: 1, set next(n) { this.n = n; }, valueOf() { return this.n; } }', '$ * 2', '$.next = tick()'],
  ['Object.assign(() => 1, { n: 1 })', '$.n', '$.n++'],
  ["new URL('file:///')", '$.href', "$.searchParams.append('a', 1)", '$.hash = tick()'],
  ["new Error('a')", '$.message', "$.message += 'a'"],
];

/** Each gives back the object that it is given. */
const DETOURS = [
  '[$][0]',
  '({ v: $ }).v',
  '({ ...{ v: $ } }).v',
  '((x) => x)($)',
  '(({ v }) => v)({ v: $ })',
  '((...all) => all[0])($)',
  '((x = $) => x)()',
  '(function () { return arguments[0]; })($)',
  '(function () { return this; }).call($)',
  '((x) => x).bind(null, $)()',
  '((x) => x).apply(null, [$])',
  'new Map([[1, $]]).get(1)',
  '[...new Map([[$, 1]]).keys()][0]',
  '[...new Set([$])][0]',
  'new Set([$]).values().next().value',
  '[[$]].flat()[0]',
  '[].concat([$]).pop()',
  '[1].map(() => $)[0]',
  '[$].reduce((a) => a)',
  '[$].filter(Boolean).shift()',
  'Array.from({ length: 1 }, () => $)[0]',
  'Array.from({ length: 1, 0: $ })[0]',
  'new Array(1).fill($)[0]',
  'Array.of($).with(0, $)[0]',
  '[0, $].reverse()[0]',
  'Object.values({ v: $ })[0]',
  'Object.entries({ v: $ })[0][1]',
  "Object.fromEntries([['v', $]]).v",
  'Object.assign({}, { v: $ }).v',
  'Object.create({ v: $ }).v',
  'Object.freeze({ v: $ }).v',
  "Object.defineProperty({}, 'v', { value: $ }).v",
  "Object.getOwnPropertyDescriptor({ v: $ }, 'v').value",
  "Reflect.get({ v: $ }, 'v')",
  'Object($)',
  '(null ?? $)',
  '(1 && $)',
  '(0, $)',
  '(function* (x) { yield x; })($).next().value',
  '(function* (x) { return x; })($).next().value',
  '((x) => { try { throw x; } catch (e) { return e; } })($)',
  "new Error('', { cause: $ }).cause",
  '((x) => { for (const y of [x]) return y; })($)',
  '((x) => { let y; [1].forEach(() => { y = x; }); return y; })($)',
  '((x) => { let a, b; for (let i = 0; i < 2; i++) { a = b; b = x; } return a; })($)',
  '((x) => { const o = {}; for (const k in { v: 1 }) o[k] = x; return o.v; })($)',
  'new (class { constructor(v) { this.v = v; } })($).v',
  '((_, x) => x)`${$}`',
  '[0, ...[$]][1]',
  '(([, ...rest]) => rest[0])([0, $])',
  '(({ a, ...rest }) => rest.v)({ a: 0, v: $ })',
];

/** Ways for a module to keep an object, and to get it back. */
const HOLDERS: [declare: string, access: string][] = [
  ['const § = $;', '§'],
  ['let §; § = $;', '§'],
  ['var § = { v: $ };', '§.v'],
  ['const § = new Map(); §.set(1, $);', '§.get(1)'],
  ['const § = []; §.push($);', '§[0]'],
  ['function §() { return $; }', '§()'],
  ['const § = ((x) => () => x)($);', '§()'],
  ['const § = { get v() { return $; } };', '§.v'],
  ['const § = { v: $, get() { return this.v; } };', '§.get()'],
  ['class § { static v = $; }', '§.v'],
  ['class § { static #v = $; static get() { return this.#v; } }', '§.get()'],
  ['class § { v = $; }', 'new §().v'],
  ['class § { get = () => $; }', 'new §().get()'],
  ['const § = new (class { constructor(v) { this.v = v; } })($);', '§.v'],
  ['function §() {} §.prototype.v = $;', 'new §().v'],
  ['function §() { this.v = $; }', 'new §().v'],
  ['const § = ((x) => x).bind(null, $);', '§()'],
  ['function §(use) { return use($); }', '§((x) => x)'],
  ['function* §() { yield $; }', '[...§()][0]'],
  ['let §; function §get() { return (§ ??= $); }', '§get()'],
  ['const § = {}; function §put(x) { §.v = x; } §put($);', '§.v'],
  ['const § = Symbol(), §all = { [§]: $ };', '§all[§]'],
  ['exports.§ = $;', 'exports.§'],
];

/** What `f` gives, of the text `$` that it has worked out, and what a caller may do to that result. */
const RESULTS: [make: string, ...uses: string[]][] = [
  ['$', '$'],
  ['$', '$'],
  ['[$]', '$.length', '$.push(1)'],
  ['({ a: [$] })', '$.a[0]', '$.a.pop()', '($.b = tick())'],
  ['Object.freeze({ a: [$] })', '$.a.length', '$.a.pop()'],
  ['new Map([[1, $]])', '$.get(1)', '$.clear()'],
  ['[$][Symbol.iterator]()', '$.next().value'],
  ['((n) => () => $ + n++)(0)', '$()'],
  ['[$, options]', '$.length', '$[1].inner.b++', '$[1] === given'],
  ['[$, options.inner]', '$[1] === given.inner'],
  ['[$, state]', '$[1] === lib.state'],
];
const OPTIONS: string[] = [
  '1',
  '$.a',
  '$.inner.b',
  'JSON.stringify($)',
  'Object.values($)[0]',
  '($.inner && $.inner.b)',
  '({ ...$ }).a',
];
/** Where `f` stands. `$` makes the state, `§` is the body, and afterwards `state` and `f` are the module's. */
const HOMES: [name: string, text: string, state?: string][] = [
  ['f', 'const state = $;\nfunction f(n, options) {§}'],
  ['f', 'const state = $;\nconst f = (n, options) => {§};'],
  [
    'Owner.f',
    'class Owner {\n  own = $;\n  f(n, options) {§}\n}\nconst owner = new Owner(), state = owner.own, f = owner.f.bind(owner);',
    'this.own',
  ],
  [
    'Owner.f',
    'class Owner {\n  constructor(own) { this.own = own; }\n  f(n, options) {§}\n}\nconst state = $, owner = new Owner(state), f = (n, o) => owner.f(n, o);',
    'this.own',
  ],
  [
    'make.f',
    'function make() {\n  const own = $;\n  function f(n, options) {§}\n  return { state: own, f };\n}\nconst { state, f } = make();',
    'own',
  ],
  ['make.f', 'function make(own) {\n  return function f(n, options) {§};\n}\nconst state = $, f = make(state);', 'own'],
];
const WRITERS = ['nobody', 'nobody', 'set-up', 'f', 'a function', 'a method', 'the importer'] as const;

const put = (text: string, expression: string): string => text.replace(/\$(?!\{)/g, () => expression);
const detours = fc.array(fc.constantFrom(...DETOURS), { maxLength: 2 });
const route = fc.record({ holders: fc.array(fc.constantFrom(...HOLDERS), { maxLength: 2 }), detours });
const choice = <T extends string[]>(table: T[], from: number) =>
  fc.constantFrom(...table).chain((row) => fc.tuple(fc.constant(row), fc.constantFrom(...row.slice(from))));

export interface GeneratedProgram {
  files: { 'lib.js': string; 'main.js': string };
  name: string;
  settings: Partial<CacheSettings>;
  /** The key is to be the paths that the check advises. */
  isKeyedByPaths: boolean;
}

export const generatedProgram: fc.Arbitrary<GeneratedProgram> = fc
  .record({
    state: choice(STATES, 2),
    result: choice(RESULTS, 1),
    home: fc.constantFrom(...HOMES),
    toRead: route,
    toChange: route,
    option: fc.constantFrom(...OPTIONS),
    toOption: detours,
    toResult: detours,
    writer: fc.constantFrom(...WRITERS),
    key: fc.constantFrom('structural', 'paths'),
    handling: fc.constantFrom('share', 'copy', 'freeze'),
  })
  .map(
    ({
      state: [[make, read], change],
      result: [[result], use],
      home: [name, home, own],
      writer,
      key,
      handling,
      ...ways
    }) => {
      const declarations: string[] = [];
      const through = (list: string[], start: string): string => list.reduce((inner, text) => put(text, inner), start);
      const reach = ({ holders, detours }: typeof ways.toRead): string => {
        let access = 'state';
        for (const holder of holders) {
          const [declare, next] = holder.map((text) => text.replaceAll('§', `h${declarations.length}`));
          declarations.push(put(declare, access));
          access = next;
        }
        return through(detours, access);
      };
      const reading = put(read, own ? through(ways.toRead.detours, own) : reach(ways.toRead));
      const changed = reach(ways.toChange);
      const changing = `(${put(change, changed)});`;
      const only = (who: typeof writer, text: string): string => (writer === who ? text : '');
      const made = put(result, 'text');
      const body = [
        only('f', changing),
        `const text = n + ':' + (${reading}) + ':' + ${put(ways.option, through(ways.toOption, 'options'))};`,
        `return ${made === 'text' ? made : through(ways.toResult, made)};`,
      ];
      const lib = [
        'let ticks = 5;',
        'const tick = (exports.tick = () => ticks++);',
        put(home, make).replace('§', () => `\n${body.join('\n')}\n`),
        ...declarations,
        only('set-up', changing),
        'exports.f = f;',
        `exports.show = () => String(${put(read, 'state')});`,
        use.includes('lib.state') ? 'exports.state = state;' : '',
        only('a function', `exports.change = () => { ${changing} };`),
        only('a method', `exports.Editor = class { change() { ${changing} } };`),
        only('the importer', `exports.get = () => ${changed};`),
      ];
      const main = [
        "const lib = require('./lib');",
        'const { tick } = lib;',
        'exports.run = (print) => {',
        '  for (const [n, a, b] of [[1, 1, 1], [1, 1, 1], [1, 2, 1], [1, 1, 2], [2, 1, 1], [1, 1, 1], [1, 1, 1]]) {',
        '    const given = { a, inner: { b } };',
        '    const result = lib.f(n, given);',
        `    print(${put(use, 'result')}, result);`,
        `    ${only('a function', 'lib.change();')}${only('a method', 'new lib.Editor().change();')}`,
        `    ${only('the importer', `(${put(change, 'lib.get()')});`)}`,
        '  }',
        '  print(lib.show());',
        '};',
      ];
      const textOf = (lines: string[]): string => `${lines.filter((line) => line.trim()).join('\n')}\n`;
      return {
        files: { 'lib.js': textOf(lib), 'main.js': textOf(main) },
        name,
        settings: { key: key === 'structural' ? key : 'identity', result: handling },
        isKeyedByPaths: key === 'paths',
      };
    },
  );

function outputOf(files: Record<string, string>): string {
  const modules = new Map<string, { exports: object }>();
  const load = (specifier: string): object => {
    const name = Object.keys(files).find((file) => file.startsWith(basename(specifier)))!;
    if (!modules.has(name)) {
      const module = { exports: {} };
      modules.set(name, module);
      new Function('exports', 'require', 'module', files[name])(module.exports, load, module);
    }
    return modules.get(name)!.exports;
  };
  const lines: string[] = [];
  try {
    (load('main') as { run(print: (...values: unknown[]) => void): void }).run((...values) => {
      lines.push(JSON.stringify(values, (_, value: unknown) => (value instanceof Map ? [...value] : value)));
    });
  } catch (error) {
    lines.push(String(error));
  }
  return lines.join('\n');
}

export interface Outcome {
  isCalledSafe: boolean;
  /** Applies the cache, and says whether the program then prints something else. */
  isChanged: () => boolean;
}

/** `root` is a folder of its own, with a package.json. */
export function tryProgram({ files, name, settings: chosen, isKeyedByPaths }: GeneratedProgram, root: string): Outcome {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(root, name), text);
  const file = join(root, 'lib.js');
  const checker = createSafetyChecker({ root });
  const settings = { ...chosen, ...(isKeyedByPaths && { keyBy: checker.describe(file, name).keyPaths }) };
  const isCalledSafe = checker.check(file, name, settings).verdict === 'safe';
  const request = { file, name, maxsize: 8, key: 'identity', policy: 'lru', ...settings } as const;
  const readFile = (path: string): string | undefined =>
    ({ ...files, 'package.json': '{}' })[path.slice(root.length + 1)];
  const isChanged = (): boolean => {
    const applied = planApply([request], { root, readFile }).map((change) => [basename(change.file), change.after]);
    return outputOf(files) !== outputOf({ ...files, ...Object.fromEntries(applied) });
  };
  return { isCalledSafe, isChanged };
}
