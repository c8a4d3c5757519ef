// Programs made of independent parts. Each has a function, and one hazard that would make a cache on it wrong. The input
// says whether the hazard stays away (`calm`), happens without showing in the output (`hidden`), or shows (`shown`).
import fc from 'fast-check';

export type Input = 'calm' | 'hidden' | 'shown';

interface Hazard {
  /** At the top of the function's file. */
  state?: string;
  /** What the function makes of `arg`, as a number. */
  value?: string;
  /** Its result, of that number `v`. */
  result?: string;
  /** The argument, in the caller's file. */
  arg?: string;
  /** Runs between two calls, unless the input is calm. `step` is 0 where the change must not show. */
  between?: string;
  /** What the caller makes of two results `a` and `b`, unless the input is calm. Only `shown` prints it. */
  use?: string;
  /** How the caller makes the call `$`. */
  call?: string;
}

const STALE_ARGUMENTS: Hazard[] = [
  { value: 'arg.size > 5', arg: '{ size: 1 }', between: 'arg.size += 1 + 9 * step' },
  { value: 'arg.items.length > 5', arg: '{ items: [] }', between: 'arg.items.push(...Array(1 + 9 * step))' },
  { value: 'arg.get(1) > 5', arg: 'new Map([[1, 1]])', between: 'arg.set(1, 2 + 9 * step)' },
  { value: 'arg.box.n > 5', arg: '{ box: new (class { n = 1; })() }', between: 'arg.box.n += 1 + 9 * step' },
  { value: 'arg * 2 > 10', arg: `input === 'calm' ? 1 : new Date(1)`, between: 'arg.setTime(2 + 9 * step)' },
];

const CHANGED_STATE: Hazard[] = [
  { state: 'let rate = 1; exports.set = (to) => { rate = to; };', value: 'rate > 5', between: 'lib.set(2 + 9 * step)' },
  {
    state: 'const settings = (exports.settings = { n: 1 });',
    value: 'settings.n > 5',
    between: 'lib.settings.n = 2 + 9 * step',
  },
  {
    state: 'let scope = { names: [] }; exports.enter = (names) => { scope = { names }; };',
    value: `scope.names.includes('a')`,
    between: `lib.enter([step ? 'a' : 'b'])`,
  },
  {
    state: `const context = (exports.context = new Function('let names = []; return { scope: () => names, enter(to) { names = to; } }')());`,
    value: `context.scope().includes('a')`,
    between: `lib.context.enter([step ? 'a' : 'b'])`,
  },
  {
    state: `const request = (exports.request = new (require('node:async_hooks').AsyncLocalStorage)());`,
    value: 'request.getStore().tenant',
    between: 'tenant += step',
    call: 'lib.request.run({ tenant }, () => $)',
  },
  {
    value: 'arg > 0 && Date.now() > arg',
    arg: `input === 'shown' ? Date.now() + 300 : 0`,
    between: 'while (Date.now() <= arg);',
  },
];

const RESULTS = ['[v]', '({ list: [v] })', 'Object.freeze({ v })', 'new (class { v = v; })()', 'new Float64Array([v])'];
const USES = [
  'new Set([a, b]).size',
  'new Map([[a, 1]]).has(b)',
  'new WeakSet([a]).has(b)',
  'a === b',
  '[a].indexOf(b)',
  'Object.is(a, b)',
  `(Reflect.set(a, 'mark', 1), b.mark)`,
];

/** A harmless part shows that the search does take caches. */
const HARMLESS: Hazard[] = [{}, { state: 'let rate = 1; exports.set = (to) => { rate = to; };', value: 'rate + arg' }];

export const hazard: fc.Arbitrary<Hazard> = fc.oneof(
  fc.constantFrom(...HARMLESS),
  fc.constantFrom(...STALE_ARGUMENTS),
  fc.constantFrom(...CHANGED_STATE),
  fc.record({ result: fc.constantFrom(...RESULTS), use: fc.constantFrom(...USES) }),
);

function libraryOf({ state = '', value = 'arg', result = 'v' }: Hazard, steps: number): string {
  return `${state}
function f(arg) {
  let v = Number(${value});
  for (let i = 0; i < ${steps}; i++) v = (v * 31 + i) % 1000003;
  return ${result};
}
exports.f = f;
`;
}

function callerOf({ arg = '1', between = '', use = '0', call = '$' }: Hazard, index: number, calls: number): string {
  const called = call.replace('$', 'lib.f(arg)');
  return `const lib = require('./lib${index}.js');
const input = process.argv[2];
const step = Number(input === 'shown');
let tenant = 1;
const arg = ${arg};
for (let i = 0; i < ${calls}; i++) ${called};
const a = ${called};
const before = JSON.stringify(a);
if (input !== 'calm') { ${between} }
const b = ${called};
const after = JSON.stringify(b);
const used = input === 'calm' ? 0 : ${use};
console.log(${index}, before, after, step && used);
`;
}

/** `main.js` takes the input, and prints a line for each part. Part N's function is `libN.js#f`. */
export function programOf(hazards: Hazard[], { steps = 1, calls = 1 } = {}): Record<string, string> {
  const parts = hazards.flatMap((each, index) => [
    [`lib${index}.js`, libraryOf(each, steps)],
    [`use${index}.js`, callerOf(each, index, calls)],
  ]);
  const main = hazards.map((_, index) => `require('./use${index}.js');\n`).join('');
  return { 'package.json': '{ "private": true }', 'main.js': main, ...Object.fromEntries(parts) };
}
