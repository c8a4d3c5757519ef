import { createHash, randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Interval, { handlers, mode, UNITS } from './support/registry';

// safe
export function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++) next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + +(a[i - 1] !== b[j - 1]));
    row = next;
  }
  return row[b.length];
}
// safe
export const etag = (body: string) => createHash('md5').update(body).digest('base64').slice(0, 12);
// safe
export const toMetres = (value: number, unit: keyof typeof UNITS) => value * UNITS[unit];
// safe
export const spanOf = (from: number, to: number) => new Interval(from, to).span;
// safe
export const extensionOf = (file: string) => path.extname(file).toLowerCase();
// safe
export function middle(values: readonly number[]) {
  const sorted = [...values].sort((a, b) => a - b);
  return sorted[sorted.length >> 1];
}
// safe
export function hops(edges: Map<string, string[]>, from: string, to: string): number {
  const seen = new Set([from]);
  const queue: [string, number][] = [[from, 0]];
  while (queue.length) {
    const [node, depth] = queue.shift()!;
    if (node === to) return depth;
    for (const next of edges.get(node) ?? []) if (!seen.has(next)) queue.push([next, depth + 1]), seen.add(next);
  }
  return -1;
}
// safe
export function modPow(base: bigint, power: bigint, modulus: bigint): bigint {
  return power === 0n ? 1n : ((modPow(base, power >> 1n, modulus) ** 2n) * (power & 1n ? base : 1n)) % modulus;
}
// safe
export function weekday(iso: string) {
  const date = new Date(iso);
  date.setUTCDate(date.getUTCDate() + 1);
  return date.getUTCDay();
}
// safe
export function countWords(text: string) {
  const word = /\w+/g;
  let count = 0;
  while (word.exec(text)) count++;
  return count;
}
// safe
export function sumOfRange(limit: number) {
  function* range() {
    for (let i = 0; i < limit; i++) yield i;
  }
  let sum = 0;
  for (const value of range()) sum += value;
  return sum;
}
// safe
export function paths(rows: number, columns: number) {
  const known = new Map<string, number>();
  const count = (r: number, c: number): number => {
    if (!r || !c) return 1;
    if (!known.has(`${r},${c}`)) known.set(`${r},${c}`, count(r - 1, c) + count(r, c - 1));
    return known.get(`${r},${c}`)!;
  };
  return count(rows, columns);
}
// safe
export const hostOf = (address: string) => new URL(address).hostname;
// safe
export const withQuery = (address: string, page: number) => {
  const url = new URL(address);
  url.searchParams.set('page', String(page));
  return url.href;
};
// safe
export const isJson = (text: string) => {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
};
// safe
export const euros = (cents: number) => new Intl.NumberFormat('de', { style: 'currency', currency: 'EUR' }).format(cents / 100);
// safe
export const origin = (x: number, y: number) => Object.freeze({ x, y });
// safe
export const cheapest = (offers: { price: number }[]) => offers.reduce((a, b) => (b.price < a.price ? b : a));
// safe
export const discounted = (order: { total: number }) => {
  const copy = structuredClone(order);
  copy.total *= 0.9;
  return copy.total;
};
// safe
export async function slowSquare(n: number) {
  return (await Promise.all([n, n].map(async (x) => x))).reduce((a, b) => a * b);
}
type Tree = { value: number; left?: Tree; right?: Tree };
// safe
export const height = (tree?: Tree): number => (tree ? 1 + Math.max(height(tree.left), height(tree.right)) : 0);
class Heap {
  private items: number[] = [];
  push(item: number) {
    this.items.push(item);
    this.items.sort((a, b) => b - a);
  }
  pop() {
    return this.items.pop();
  }
}
// safe
export function smallest(values: number[]) {
  const heap = new Heap();
  values.forEach((value) => heap.push(value));
  return heap.pop();
}
const CRC = new Uint32Array(256).map((_, n) => n * 31);
// safe
export const checksum = (bytes: Uint8Array) => bytes.reduce((sum, byte) => CRC[(sum ^ byte) & 255] ^ (sum >>> 8), 0);
// safe
export const decoded = (base64: string) => Buffer.from(base64, 'base64').toString('utf8');
// safe
export const sumOfTop = (values: number[]) => values.filter(Boolean).sort().reverse().slice(0, 3).length;
enum Level {
  Low,
  High,
}
// safe
export const levelName = (level: Level) => Level[level];
export class Matrix {
  constructor(private readonly cells: readonly number[][]) {}
  // safe
  trace() {
    return this.cells.reduce((sum, row, i) => sum + row[i], 0);
  }
  // safe
  static identityTrace(size: number) {
    return new Matrix(Array.from({ length: size }, () => Array(size).fill(1))).trace();
  }
}

// unsafe: changed-state
export const costOf = (name: string) => handlers[name] ?? 0;
// unsafe: changed-state
export const isStrict = (flag: boolean) => flag && mode === 'strict';
// unsafe: randomness
export const ticket = (prefix: string) => `${prefix}-${randomUUID()}`;
// unsafe: io
export const present = (file: string) => existsSync(file);
// unsafe: async-io
export const sizeOf = async (file: string) => (await readFile(file)).length;
// unsafe: timer
export const later = async (value: number) => (await sleep(5), value);
// unsafe: environment
export const share = (bytes: number) => bytes / os.freemem();
// unsafe: clock
export const yearOf = (date: Date = new Date()) => date.getFullYear();
// unsafe: clock
export const stamp = (label: string) => label + Date();
// unsafe: clock
export const dayOf = (when?: number) => new Intl.DateTimeFormat('en').format(when);
// unsafe: writes-argument
export const largest = (values: number[]) => values.sort((a, b) => b - a)[0];
// unsafe: writes-argument
export const tomorrow = (date: Date) => date.setDate(date.getDate() + 1);
// unsafe: writes-argument
export function flagged(rows: { seen?: boolean }[]) {
  [...rows].forEach((row) => (row.seen = true));
  return rows.length;
}
// unsafe: writes-argument
export function nested(config: { limits: { max: number } }) {
  const copy = { ...config };
  copy.limits.max++;
  return copy.limits.max;
}
// unsafe: writes-argument
export const merged = (target: { a: number }, extra: object) => Object.assign(target, extra).a;
// unsafe: writes-argument
export const wiped = (buffer: ArrayBuffer) => Buffer.from(buffer).fill(0).length;
// unsafe: writes-argument
export const blanked = (buffer: Buffer) => buffer.slice(0, 4).fill(0).length;
// unsafe: writes-argument
export const paged = (url: URL) => (url.searchParams.append('page', '2'), url.href);
// unsafe: writes-argument
export function swapped(pair: number[]) {
  [pair[0], pair[1]] = [pair[1], pair[0]];
  return pair[0];
}
// unsafe: callback
export const twice = (step: (n: number) => number, n: number) => step(step(n));
// unsafe: callback
export const ranked = (values: number[], compare: (a: number, b: number) => number) => values.toSorted(compare)[0];
// unsafe: iterator
export const first = (source: Iterator<number>) => source.next().value;
const DIGITS = /\d+/g;
// unsafe: regexp
export const hasDigits = (text: string) => DIGITS.test(text);
// unsafe: mutable-result
export const fields = (line: string) => line.split(',');
// unsafe: mutable-result
export const wrapped = (values: number[]) => Object.freeze({ doubled: values.map((n) => n * 2) });
// unsafe: mutable-result
export const parsed = async (text: string) => JSON.parse(text);
// unsafe: stateful-result
export const counterFrom = (start: number) => () => start++;
const bus = new EventEmitter();
// unsafe: effect
export const announced = (name: string) => (bus.emit('seen', name), name);
const stream = new TextDecoder();
// unsafe
export const decodedPart = (bytes: Uint8Array) => stream.decode(bytes, { stream: true });
const running = createHash('sha1');
// unsafe: writes-state
export const absorbed = (text: string) => (running.update(text), text.length);
let seed = 1;
// unsafe: writes-state
export const noise = (scale: number) => (seed = (seed * 16807) % 2147483647) * scale;
const shadows = [3, 1, 2];
export const shuffle = () => shadows.sort(() => Math.random() - 0.5);
// unsafe: changed-state
export const shadowAt = (index: number) => shadows.at(index);
const limits = { depth: 3 };
const { depth: _initial } = limits;
export const configure = (options: object) => void Object.assign(limits, options);
// unsafe: changed-state
export const tooDeep = (depth: number) => depth > limits.depth;
const names = new Set<string>();
export const remember = names.add.bind(names);
// unsafe: changed-state
export const isKnown = (name: string) => names.has(name);
export class Basket {
  static created = 0;
  #prices: number[] = [];
  constructor() {
    Basket.created++;
  }
  add(price: number) {
    this.#prices = [...this.#prices, price];
  }
  // unsafe: changed-state
  get total() {
    return this.#prices.reduce((a, b) => a + b, 0);
  }
  // unsafe: changed-state
  static label(prefix: string) {
    return prefix + this.created;
  }
}
// unsafe: writes-state
export const emptyTotal = () => new Basket().total;
// unsafe: randomness
export const junk = (size: number) => Buffer.allocUnsafe(size)[0] + Math.random();
// unsafe: environment
export const absolute = (file: string) => path.resolve(file);
const lazy = { then: (resolve: (n: number) => void) => resolve(Date.now()) };
// unsafe: clock
export const awaitedStamp = async () => await lazy;
