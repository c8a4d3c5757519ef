import { createHash, randomUUID } from 'node:crypto';
import * as path from 'node:path';
import { format } from 'node:util';

const PRIMES = [2, 3, 5, 7, 11];
const ROMAN: [number, string][] = [[10, 'X'], [9, 'IX'], [5, 'V'], [4, 'IV'], [1, 'I']];
const WORD = /^\w+$/;
const SPACES = /\s+/g;
const STARTED = Date.now();
const CRC = new Uint32Array(256);
for (let n = 0; n < 256; n++) CRC[n] = (n * 2654435761) >>> 0;
const SQUARES = (() => {
  const table: number[] = [];
  for (let i = 0; i < 100; i++) table.push(i * i);
  return table;
})();
enum Unit { Metre, Foot }
interface Point { x: number; y: number }
type Tree = { value: number; children: Tree[] };

// safe
export function fib(n: number): number { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
// safe
export const isEven = (n: number): boolean => n === 0 || isOdd(n - 1);
// safe
export const isOdd = (n: number): boolean => n !== 0 && isEven(n - 1);
// safe
export function distance(a: Point, b: Point) { return Math.hypot(a.x - b.x, a.y - b.y); }
// safe
export function levenshtein(a: string, b: string) {
  const rows = Array.from({ length: a.length + 1 }, () => new Array<number>(b.length + 1).fill(0));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      rows[i][j] = Math.min(rows[i - 1][j] + 1, rows[i][j - 1] + 1, rows[i - 1][j - 1] + +(a[i] !== b[j]));
    }
  }
  return rows[a.length][b.length];
}
// safe
export function median(xs: readonly number[]) { return [...xs].sort((a, b) => a - b)[xs.length >> 1]; }
// safe
export function largest(xs: number[]) { xs = xs.slice(); xs.sort(); return xs.pop(); }
// safe
export function roman(n: number) {
  let out = '';
  for (const [value, letters] of ROMAN) while (n >= value) { out += letters; n -= value; }
  return out;
}
// safe
export function hasSmallFactor(n: number) { return PRIMES.some((p) => n % p === 0); }
// safe
export function crc(bytes: Uint8Array) { return bytes.reduce((sum, byte) => CRC[(sum ^ byte) & 255] ^ (sum >>> 8), 0); }
// safe
export function square(n: number) { return SQUARES[n]; }
// safe
export function isWord(text: string) { return WORD.test(text); }
// safe
export function squeeze(text: string) { return text.replace(SPACES, ' ').trim(); }
// safe
export function countDigits(text: string) {
  const digit = /\d/g;
  let count = 0;
  while (digit.exec(text)) count++;
  return count;
}
// safe
export function sinceStart(time: number) { return time - STARTED; }
// safe
export function sha(text: string) { return createHash('sha256').update(text).digest('hex'); }
// safe
export function stem(file: string) { return path.basename(file, path.extname(file)); }
// safe
export function label(name: string, n: number) { return format('%s #%d', name, n); }
// safe
export function base64(text: string) { return Buffer.from(text, 'utf8').toString('base64'); }
// safe
export function toMetres(length: number, unit: Unit) { return unit === Unit.Foot ? length * 0.3048 : length; }
// safe
export function total(tree: Tree): number { return tree.children.reduce((sum, child) => sum + total(child), tree.value); }
// safe
export function depth(tree: Tree) {
  const queue: [Tree, number][] = [[tree, 1]];
  let deepest = 0;
  while (queue.length) {
    const [node, level] = queue.shift()!;
    deepest = Math.max(deepest, level);
    for (const child of node.children) queue.push([child, level + 1]);
  }
  return deepest;
}
// safe
export function commonest(words: string[]) {
  const counts = new Map<string, number>();
  words.forEach((word) => counts.set(word, (counts.get(word) ?? 0) + 1));
  return [...counts].sort((a, b) => b[1] - a[1])[0][0];
}
// safe
export function weekday(year: number, month: number, day: number) { return new Date(Date.UTC(year, month, day)).getUTCDay(); }
// safe
export function nextDay(date: Date) { const copy = new Date(date); copy.setDate(copy.getDate() + 1); return copy.toISOString(); }
// safe
export function frozenPoint(x: number, y: number) { return Object.freeze({ x, y }); }
// safe
export function frozenWords(text: string) { return Object.freeze(text.split(' ')); }
// safe
export function formatter(locale: string) { return new Intl.NumberFormat(locale); }
// safe
export function adder(a: number) { return (b: number) => a + b; }
// safe
export async function double(n: number) { return (await Promise.resolve(n)) * 2; }
// safe
export function parsePort(text: string) {
  const port = Number(text);
  if (!Number.isInteger(port)) throw new RangeError(`Bad port: ${text}`);
  return port;
}
// safe
export function isJson(text: string) { try { JSON.parse(text); return true; } catch { return false; } }
// safe
export function priceOf(prices: ReadonlyMap<string, number>, item: string) { return prices.get(item) ?? 0; }
// safe
export function nearest(points: Point[], to: Point) { return points.find((point) => distance(point, to) < 1); }
// safe
export function host(address: string) { return new URL(address).searchParams.get('host'); }

// unsafe: clock
export function age(born: number) { return Date.now() - born; }
// unsafe: clock
export function thisYear() { return new Date().getFullYear(); }
// unsafe: clock
export function elapsed(start: number) { const { now } = performance; return now() - start; }
// unsafe: clock
export function stamp(text: string, at = Date.now()) { return `${at} ${text}`; }
// unsafe: randomness
export function jitter(n: number) { const roll = Math.random; return n + roll(); }
// unsafe: randomness
export function newId(prefix: string) { return prefix + randomUUID(); }
// unsafe: logging
export function noisy(n: number) { [n].forEach((x) => console.log(x)); return n; }
// unsafe: environment
export function setting(name: string) { return process.env[name]; }
// unsafe: environment
export function mode() { const { NODE_ENV } = process.env; return NODE_ENV; }
// unsafe: async-io
export async function user(id: number) { return (await fetch(`/users/${id}`)).json(); }
// unsafe: timer
export function sleep(ms: number) { return new Promise((resolve) => setTimeout(resolve, ms)); }
// unsafe: writes-argument
export function smallest(xs: number[]) { return xs.sort()[0]; }
// unsafe: writes-argument
export function move(point: Point) { const alias = point; alias.x += 1; return point.x; }
// unsafe: writes-argument
export function resetAll(points: Point[]) { [...points].forEach((point) => { point.x = 0; }); return points.length; }
// unsafe: writes-argument
export function prune({ children }: Tree) { children.length = 0; return 0; }
// unsafe: writes-argument
export function withDefaults(options: object) { return Object.assign(options, { retries: 3 }); }
// unsafe: writes-argument
export function advanceDay(date: Date) { return date.setDate(date.getDate() + 1); }
// unsafe: writes-argument
export function viaBox(point: Point) { const box = { point }; box.point.y = 0; return 1; }
// unsafe: callback
export function twice(f: (n: number) => number, n: number) { return f(f(n)); }
// unsafe: callback
export function count(xs: number[], test: (n: number) => boolean) { return xs.filter(test).length; }
// unsafe: regexp
export function hasSpace(text: string) { return SPACES.test(text); }
// unsafe: iterator
export function first(items: Iterator<number>) { return items.next().value; }
// unsafe: mutable-result
export function range(n: number) { return Array.from({ length: n }, (_, i) => i); }
// unsafe: mutable-result
export function midpoint(a: Point, b: Point): Point { return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 }; }
// unsafe: mutable-result
export function shallow(n: number) { return Object.freeze({ items: [n] }); }
// unsafe: mutable-result
export async function parsed(text: string) { return JSON.parse(text); }
// unsafe: stateful-result
export function counterFrom(n: number) { return () => n++; }
// unsafe: stateful-result
export function letters(text: string) { return new Set(text).values(); }
// unsafe: refused
export function* naturals() { for (let n = 0; ; n++) yield n; }
