import { EventEmitter } from 'events';
import crypto from 'crypto';
import { execSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import Money, { Currency, convert, type Order, rates, registry } from './support/money';
import * as text from './support/text';

const bus = new EventEmitter();
const DISCOUNTS = Object.freeze({ gold: 0.2, silver: 0.1 } as const);
const STOP_WORDS = new Set('a an the'.split(' '));
const BY_CODE = Object.fromEntries(['EUR', 'USD'].map((code, index) => [code, { index }]));
const money = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });
const day = new Intl.DateTimeFormat('en-US');
const scratch = new Float64Array(16);
const TOKEN = /\w+/y;
const history: string[] = [];
const limits = { nested: { max: 3 } };
const { nested } = limits;
export const loosen = () => void nested.max++;
let seed = 1;
const random = () => (seed = (seed * 16807) % 2147483647);
let cachedHome: string | undefined;
const weak = new WeakMap<object, number>();
const hooks = { round: (n: number) => Math.round(n) };
export function useFloor() { hooks.round = Math.floor; }
const tick = (() => { let n = 0; return () => ++n; })();
const scaleBy = (factor: number) => (n: number) => n * factor;
const triple = scaleBy(3);
const pipe = (...steps: ((n: number) => number)[]) => (n: number) => steps.reduce((value, step) => step(value), n);
const polish = pipe(Math.abs, triple, Math.round);
let latest = 0;
setInterval(() => { latest = Date.now(); }, 1000);

// safe
export const subtotal = ({ lines }: Order) => lines.map((line) => line.price * line.count).reduce((a, b) => a + b, 0);
// safe
export function discount(tier: keyof typeof DISCOUNTS, amount: number) { return amount * (1 - DISCOUNTS[tier]); }
// safe
export function keywords(title: string) { return title.split(/\W+/).filter((word) => !STOP_WORDS.has(word)).join(','); }
// safe
export function position(code: string) { return BY_CODE[code]?.index ?? -1; }
// safe
export function price(amount: number) { return money.format(amount); }
// safe
export function shipped(date: Date) { return day.format(date); }
// safe
export function etag(order: Order) { return crypto.createHash('md5').update(JSON.stringify(order)).digest('base64'); }
// safe
export function packedSize(body: string) { return gzipSync(body).length; }
// safe
export function templatePath(name: string) { return join('templates', `${name}.html`); }
// safe
export function checked(n: number) { assert.ok(n >= 0); return Math.sqrt(n); }
// safe
export function polished(n: number) { return polish(n); }
// safe
export function biggestGroup(order: Order) {
  const groups: Record<string, Order['lines']> = {};
  for (const line of order.lines) (groups[line.sku] ??= []).push(line);
  return Math.max(...Object.values(groups).map((group) => group.length));
}
// safe
export function doubledTotal(order: Order) {
  const copy = structuredClone(order);
  copy.lines.forEach((line) => (line.count *= 2));
  return subtotal(copy);
}
// safe
export function cheapest(order: Order) { return order.lines.toSorted((a, b) => a.price - b.price).at(0)?.sku; }
// safe
export function renumbered(order: Order) {
  const lines = order.lines.map((line) => ({ ...line }));
  lines.forEach((line, index) => { line.count = index; });
  return lines.length;
}
// safe
export function sumOfPrices(a: number, b: number) { return new Money(a, Currency.Euro).plus(new Money(b, Currency.Euro)).cents; }
// safe
export function heading(title: string) { return text.capitalize(text.default(title)); }
// safe
export function factorial(n: bigint): bigint { let result = 1n; for (let i = 2n; i <= n; i++) result *= i; return result; }
// safe
export function evensBelow(limit: number) {
  function* evens() { for (let n = 0; n < limit; n += 2) yield n; }
  let sum = 0;
  for (const n of evens()) sum += n;
  return sum;
}
// safe
export function ways(amount: number, coins: number[]) {
  const memo = new Map<string, number>();
  const go = (left: number, index: number): number => {
    if (left === 0) return 1;
    if (left < 0 || index === coins.length) return 0;
    const key = `${left}:${index}`;
    if (!memo.has(key)) memo.set(key, go(left - coins[index], index) + go(left, index + 1));
    return memo.get(key)!;
  };
  return go(amount, 0);
}
// safe
export function shadowed(n: number) { const console = { log: (x: number) => x + 1 }; const seed = 2; return console.log(n) * seed; }
// safe
export function floatBits(n: number) { const view = new DataView(new ArrayBuffer(8)); view.setFloat64(0, n); return view.getUint32(0); }
// safe
export function query(page: number) { const params = new URLSearchParams(); params.set('page', String(page)); return params.toString(); }
// safe
export function describe(value: string | number | string[]) {
  switch (typeof value) {
    case 'string': return value.trim();
    case 'number': return value.toFixed(1);
    default: return value.join();
  }
}
// safe
export async function totals(orders: Order[]) { return (await Promise.all(orders.map(async (o) => subtotal(o)))).join('+'); }
// safe
export function pick<T, K extends keyof T>(object: T, key: K) { return object[key]; }
// safe
export function tierOf(name: 'gold' | 'silver') { return name in DISCOUNTS ? DISCOUNTS : undefined; }

// unsafe: io
export function branch(folder: string) { return execSync('git branch', { cwd: folder }).toString(); }
// unsafe: environment
export function absolute(file: string) { return resolve(file); }
// unsafe
export function placed(order: Order) { bus.emit('placed', order); return order.id; }
// unsafe: clock
export function today() { return day.format(); }
// unsafe: writes-state
export function norm(xs: number[]) { scratch.set(xs); return Math.hypot(...scratch); }
// unsafe: regexp
export function token(source: string) { return TOKEN.exec(source)?.[0]; }
// unsafe: writes-state
export function remembered(name: string) { try { return name.length; } finally { history[history.length] = name; } }
// unsafe: changed-state
export function allowed(n: number) { return n <= limits.nested.max; }
// unsafe: writes-state
export function lucky(n: number) { return n + random(); }
// unsafe: writes-state
export function home(user: string) { cachedHome ??= '/home'; return `${cachedHome}/${user}`; }
// unsafe: writes-state
export function weight(order: Order) { if (!weak.has(order)) weak.set(order, order.lines.length); return weak.get(order); }
// unsafe: changed-state
export function roundedPrice(n: number) { return hooks.round(n); }
// unsafe: writes-state
export function ticket(prefix: string) { return prefix + tick(); }
// unsafe: changed-state
export function isStale(time: number) { return latest - time > 5000; }
// unsafe: changed-state
export function inDollars(cents: number) { return convert(cents, 'USD'); }
// unsafe: writes-state
export function override(code: string) { delete rates[code]; return code; }
// unsafe: changed-state
export function isRegistered(name: string) { return registry.has(name); }
// unsafe: randomness
export function salt(size: number) { return crypto.randomBytes(size).toString('hex'); }
// unsafe: randomness
export function shuffled(xs: number[]) { return [...xs].sort(() => Math.random() - 0.5).join(); }
// unsafe: writes-argument
export function applyTax(order: Order) { for (const line of order.lines) line.price *= 1.2; return subtotal(order); }
// unsafe: writes-argument
export function shallowCopy(order: Order) { const copy = { ...order }; copy.lines.pop(); return copy.id; }
// unsafe: writes-argument
export function found(order: Order, sku: string) { const line = order.lines.find((l) => l.sku === sku); if (line) line.count++; return !!line; }
// unsafe: writes-argument
export function swapEnds(xs: number[]) { [xs[0], xs[xs.length - 1]] = [xs[xs.length - 1], xs[0]]; return xs[0]; }
// unsafe: writes-argument
export function either(xs: number[], copy: boolean) { const target = copy ? xs.slice() : xs; target.reverse(); return target[0]; }
// unsafe: writes-argument
export function tally(words: string[], into: Map<string, number>) { return words.reduce((map, w) => map.set(w, 1), into).size; }
// unsafe: writes-argument
export function clearTail(head: { next?: any; value: number }) { let node = head; while (node.next) node = node.next; node.value = 0; return 0; }
// unsafe: callback
export function withProgress(n: number, options: { onStep?: (n: number) => void }) { options.onStep?.(n); return n; }
// unsafe: iterator
export function drain(items: Generator<number>) { return Math.max(...items); }
// unsafe: mutable-result
export function skus(order: Order) { return new Set(order.lines.map((line) => line.sku)); }
// unsafe: mutable-result
export function dueDate(start: number) { return new Date(start + 86_400_000); }
// unsafe: mutable-result
export function words(title: string): string[] { return text.split(title); }
// unsafe: logging
export function quietly(n: number) { return text.withWarning(n); }

export class Pricing {
  static markup = 1.1;
  static readonly FEE = 2;
  static setMarkup(markup: number) { Pricing.markup = markup; }
  private readonly table = new Map<string, number>();
  #count = 0;
  constructor(entries: [string, number][], private readonly clock: () => number = Date.now) {
    for (const [sku, cents] of entries) this.table.set(sku, cents);
  }
  get count() { return this.#count; }
  note() { this.#count += 1; }
  // safe
  base(sku: string) { return (this.table.get(sku) ?? 0) + Pricing.FEE; }
  // unsafe: changed-state
  retail(sku: string) { return this.base(sku) * Pricing.markup; }
  // unsafe: changed-state
  busy(limit: number) { return this.count > limit; }
  // unsafe: clock
  expired(at: number) { return this.clock() > at; }
}

export class Sale extends Pricing {
  // safe
  override base(sku: string) { return super.base(sku) / 2; }
  // unsafe: writes-this
  noted(sku: string) { this.note(); return sku; }
}

export namespace Geometry {
  const TAU = 2 * Math.PI;
  // safe
  export function circumference(r: number) { return TAU * r; }
}
// safe
export const fence = (r: number) => Geometry.circumference(r) + 1;
