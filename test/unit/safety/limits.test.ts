import { itJudges } from '../../support/safety';

const CHANGED = 'unsafe: changed-state if state-unchanged';
const MAY_CHANGE = 'unknown: changed-state if state-unchanged';
const LIMITS = 'export const limits = { max: 1 }; export const f = () => limits.max;';

const times = (count: number, make: (at: number) => string): string[] =>
  Array.from({ length: count }, (_, at) => make(at));
const filesOf = (count: number, text: (at: number) => string) =>
  Object.fromEntries(times(count, text).map((each, at) => [`user${at}.ts`, each]));
const nested = (depth: number, inner: string): string => `${'{ a: '.repeat(depth)}${inner}${' }'.repeat(depth)}`;

describe('safety: a search goes to its end, or leaves a doubt', () => {
  itJudges({
    'the last of many configurations': [
      'unsafe: changed-state if argument-unchanged, state-unchanged',
      `export function make(config: { rate: number }) { return function f(n: number) { return n * config.rate; }; }
       ${times(60, (at) => `const c${at} = { rate: ${at} }; export const p${at} = make(c${at});`).join('\n')}
       export function bump() { c59.rate++; }`,
      { name: 'make.f' },
    ],
    'the second closure of a private factory': [
      'unsafe: changed-state if argument-unchanged, state-unchanged',
      `function make(own) { return function f() { return own.n + 1; }; }
       const state = { n: 1 }; export const first = make({ n: 1 }), second = make(state), up = () => state.n++;`,
      { name: 'make.f' },
    ],
    'state deep inside an export': [
      CHANGED,
      `const state = { n: 1 }; export const all = ${nested(9, 'state')}; export const f = () => state.n;`,
      { files: { 'b.ts': `import { all } from './a'; export const up = () => all${'.a'.repeat(9)}.n++;` } },
    ],
    'state deep inside what is handed to unknown code': [
      MAY_CHANGE,
      `import g from 'g'; const state = { n: 1 }; export const up = () => g(${nested(5, 'state')}), f = () => state.n;`,
    ],
    "state deep inside a helper's argument": [
      CHANGED,
      `const state = { n: 1 }, inner = (o) => o.a.a.a.a.a.n++, outer = () => inner(${nested(5, 'state')});
       export const up = () => outer(), f = () => state.n;`,
    ],
    'state deep inside what is serialized': [
      CHANGED,
      `const state = { n: 1 }; export const up = () => state.n++, f = () => JSON.stringify(${nested(9, 'state')});`,
    ],
    'state in a list that is flattened': [
      CHANGED,
      'const state = { n: 1 }; export const up = () => [[[[[[[state]]]]]]].flat(9)[0].n++, f = () => state.n;',
    ],
    'a mutable object deep inside a frozen result': [
      'unsafe: mutable-result if result-unchanged',
      `export const f = () => ${'Object.freeze(['.repeat(10)}[]${'])'.repeat(10)};`,
    ],
    'the last of many writers from one factory': [
      CHANGED,
      `const writer = (o) => () => o.n++, all = [{ n: 1 }, { n: 1 }, { n: 1 }, { n: 1 }];
       ${times(4, (at) => `export const w${at} = () => writer(all[${at}]);`).join('')} export const f = () => all[3].n;`,
    ],
    'more importers than are read': [
      MAY_CHANGE,
      LIMITS,
      { files: filesOf(310, () => `import { limits } from './a';`) },
    ],
    'an importer that waits for the module': [
      CHANGED,
      LIMITS,
      { files: { 'b.ts': `export async function up() { (await import('./a')).limits.max++; }` } },
    ],
    'an importer that gets the state by a second way': [
      CHANGED,
      LIMITS,
      {
        files: {
          'b.ts': `import { f } from './a'; import { get } from './c'; export const up = () => get().max++;`,
          'c.ts': `import { limits } from './a'; export const get = () => limits;`,
        },
      },
    ],
    'an importer that does not parse': [MAY_CHANGE, LIMITS, { files: { 'b.ts': `import { limits } from './a'; {` } }],
    'an importer that is too large': [
      MAY_CHANGE,
      LIMITS,
      { files: { 'b.ts': `import { limits } from './a';${' '.repeat(2_000_000)}` } },
    ],
    'an importer that names only the folder': [
      CHANGED,
      LIMITS,
      { files: { 'package.json': '{ "main": "a.ts" }', 'bin/b.ts': `require('..').limits.max = 2;` } },
    ],
    'more look-alikes than are followed': [
      'unknown: unresolved if argument-unchanged, unfollowed',
      `export const shapes = [${times(20, (at) => `{ get area() { return ${at}; } }`)}];
       export const f = (shape: { area: number }) => shape.area;`,
    ],
    'a longer chain of overrides than is followed': [
      'unknown: unresolved if unfollowed',
      `export class Base { next!: Base; f() { return this.m0(); } ${times(6, (at) => `m${at}() { return 1; }`).join(' ')} }`,
      {
        name: 'Base.f',
        files: filesOf(
          5,
          (at) =>
            `import { Base } from './a'; export class Sub extends Base { m${at}() { return this.next.m${at + 1}(); } }`,
        ),
      },
    ],
  });
});
