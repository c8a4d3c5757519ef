// Every form of function, as the text of one module. Each is called with 1, 1 and 2: one hit and two misses.
const ERASABLE = `
export const early = hoisted(1);
function hoisted(x: number): number { return x + 1; }
function overloaded(x: number): number;
function overloaded(x: string): string;
function overloaded(x: any): any { return x + x; }
function generic<T>(x: T): T { return x; }
export default function fallback(x: number) { return -x; }
export const arrow = (x: number): number => x * 3;
export const constant = () => Math.sqrt(4);
const expression = function (x: number) { return x * 4; };
const größe = (x: number) => x * 5; // naïve ✓
function defaults(x: number, by = 2) { return x * by; }
const rest = (...xs: number[]) => xs.length + xs[0];
const destructured = ({ x }: { x: number }, [y] = ZERO) => x + y;
function withArguments(_?: number) { 'use strict'; return arguments[0] + arguments.length; }
function guarded(x: number) { try { if (x > 1) return 'big'; } finally { log.push('finally'); } return 'small'; }
async function load(x: number) { await null; return x * 6; }
const loadArrow = async (x: number) => (await x) * 7;
const object = { by: 8, method(x: number) { return x * this.by; }, property: (x: number) => x * 9 };
class Base { scale(x: number) { return x * 10; } }
class Shape extends Base {
  side: number;
  constructor(side: number) { super(); this.side = side; }
  scale(x: number) { return super.scale(x) + this.side; }
  static make(x: number) { return x * 11; }
  #secret(x: number) { return x * 12; }
  reveal(x: number) { return this.#secret(x); }
  get area() { return this.side ** 2; }
  handler = (x: number) => x * this.side;
}
function outer(by: number) { const inner = (x: number) => x * by; return inner; }
function isEven(n: number): boolean { return n === 0 || isOdd(n - 1); }
function isOdd(n: number): boolean { return n !== 0 && isEven(n - 1); }
function fib(n: number): number { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
function depth(n: number): number { return n === 0 ? 0 : depth(n - 1) + 1; }

const ZERO = [0];
const log: string[] = [];
const shapes = [new Shape(1), new Shape(2)];
const boxes = [{ x: 1 }, { x: 2 }];
const forms: ((x: number) => unknown)[] = [
  (x) => x === 2 ? [hoisted(1), hoisted(2)] : 0,
  overloaded, generic, fallback, arrow, expression, größe, defaults, rest, withArguments, guarded, load, loadArrow,
  (x) => destructured(boxes[x - 1]), (x) => object.method(x), object.property, (x) => shapes[0].scale(x), Shape.make,
  (x) => shapes[0].reveal(x), (x) => shapes[x - 1].area, shapes[1].handler, outer(13),
  constant,
];

export async function run(): Promise<string> {
  const results: unknown[] = [isEven(4), isEven(6), fib(20), depth(3000)];
  for (const form of forms) for (const x of [1, 1, 2]) results.push(await form(x));
  return JSON.stringify([results, [hoisted, arrow, expression, defaults, rest, destructured, load].map((f) => f.length)]);
}
`;

const COMPILED = `
namespace Geometry { export function twice(x: number) { return x * 2; } }
function marked(_target: object, _name: string, descriptor: PropertyDescriptor) { return descriptor; }
class Decorated { @marked method(x: number) { return x * 14; } }
forms.push(Geometry.twice, Decorated.prototype.method);
`;

const ONE_HIT = `hoisted overloaded generic fallback arrow expression größe defaults rest destructured withArguments
  guarded load loadArrow object.method object.property Shape.scale Shape.make Shape.#secret Shape.area Shape.handler
  outer.inner`.split(/\s+/);

type Counts = Record<string, [hits: number, misses: number]>;

/** `erasable` leaves out what type stripping cannot run. */
export function formsOf(erasable: boolean): { source: string; counts: Counts } {
  const names = erasable ? ONE_HIT : [...ONE_HIT, 'Geometry.twice', 'Decorated.method'];
  const counts: Counts = { isEven: [1, 4], isOdd: [0, 3], fib: [18, 21], depth: [0, 3001], constant: [2, 1] };
  for (const name of names) counts[name] = [1, 2];
  return { source: ERASABLE + (erasable ? '' : COMPILED), counts };
}
