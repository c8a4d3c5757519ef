// Small programs in which a function reads state and arguments through many kinds of detour, and other code may change
// that state, the arguments or the results. A cache that is called safe is applied, and must then print the same.
import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { planApply } from '../../src/apply';
import type { CacheSettings } from '../../src/protocol/settings';
import { createSafetyChecker } from '../../src/safety';
import { CALLERS, DETOURS, HOLDERS, HOMES, OPTIONS, RESULTS, STATES } from './program-parts';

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
  /** It breaks `argument-unchanged`, so only a cache without conditions is right. */
  changesArguments: boolean;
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
    caller: fc.oneof(fc.constant(CALLERS[0]), fc.constantFrom(...CALLERS)),
    isCalledInside: fc.boolean(),
    primitivesOnly: fc.constantFrom(true, true, undefined),
    key: fc.constantFrom('identity', 'structural', 'paths', 'paths'),
    handling: fc.constantFrom('share', 'copy', 'freeze'),
  })
  .map(
    ({
      state: [[make, read], change],
      result: [[result], use],
      home: [name, home, own],
      writer,
      caller,
      isCalledInside,
      primitivesOnly,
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
        // Where the only caller is in the function's file, the check sees what it does with the result.
        isCalledInside
          ? `exports.f = (n, given) => { const result = f(n, given); return [${put(use, 'result').replace('lib.state', 'state')}]; };`
          : 'exports.f = f;',
        `exports.show = () => String(${put(read, 'state')});`,
        use.includes('lib.state') ? 'exports.state = state;' : '',
        only('a function', `exports.change = () => { ${changing} };`),
        only('a method', `exports.Editor = class { change() { ${changing} } };`),
        only('the importer', `exports.get = () => ${changed};`),
      ];
      const main = [
        "const lib = require('./lib');",
        'const { tick } = lib;',
        'const plain = { inner: {} }, instance = new (class { inner = {}; })(), list = [], date = new Date(0);',
        'exports.run = (print) => {',
        '  for (const [n, a, b] of [[1, 1, 1], [1, 1, 1], [1, 2, 1], [1, 1, 2], [2, 1, 1], [1, 1, 1], [1, 1, 1]]) {',
        `    ${caller}`,
        '    const result = lib.f(first, given);',
        `    print(${isCalledInside ? 0 : put(use, 'result')}, result);`,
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
        settings: { key: key === 'structural' ? key : 'identity', result: handling, primitivesOnly },
        changesArguments: caller !== CALLERS[0] || name === 'g',
        isKeyedByPaths: key === 'paths',
      };
    },
  );

function outputOf(files: Record<string, string>): string {
  const modules = new Map<string, { exports: object }>();
  let now = 0;
  const SteppingDate = new Proxy(Date, {
    construct: (_, parts) => Reflect.construct(Date, parts.length ? parts : [now++]),
  });
  const load = (specifier: string): object => {
    const name = Object.keys(files).find((file) => file.startsWith(basename(specifier)))!;
    if (!modules.has(name)) {
      const module = { exports: {} };
      modules.set(name, module);
      new Function('exports', 'require', 'module', 'Date', files[name])(module.exports, load, module, SteppingDate);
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
  /** It is called safe, on no condition that the program breaks. */
  isCalledSafe: boolean;
  hasNoConditions: boolean;
  /** Applies the cache, and says whether the program then prints something else. */
  isChanged: () => boolean;
}

/** `root` is a folder of its own, with a package.json. */
export function tryProgram(program: GeneratedProgram, root: string): Outcome {
  const { files, name, settings: chosen, isKeyedByPaths, changesArguments } = program;
  for (const [name, text] of Object.entries(files)) writeFileSync(join(root, name), text);
  const file = join(root, 'lib.js');
  const checker = createSafetyChecker({ root });
  const settings = { ...chosen, ...(isKeyedByPaths && { keyBy: checker.describe(file, name).keyPaths }) };
  const { verdict, conditions } = checker.check(file, name, settings);
  const hasNoConditions = verdict === 'safe' && !conditions;
  const isCalledSafe = changesArguments ? hasNoConditions : verdict === 'safe';
  const request = { file, name, maxsize: 8, key: 'identity', policy: 'lru', ...settings } as const;
  const readFile = (path: string): string | undefined =>
    ({ ...files, 'package.json': '{}' })[path.slice(root.length + 1)];
  const isChanged = (): boolean => {
    const applied = planApply([request], { root, readFile }).map((change) => [basename(change.file), change.after]);
    return outputOf(files) !== outputOf({ ...files, ...Object.fromEntries(applied) });
  };
  return { isCalledSafe, hasNoConditions, isChanged };
}
