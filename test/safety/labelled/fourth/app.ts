import { AsyncLocalStorage } from 'node:async_hooks';
import { createHmac, randomInt } from 'node:crypto';
import { promises as dns } from 'node:dns';
import * as fs from 'node:fs';
import { posix } from 'node:path';
import { promisify } from 'node:util';
import { logger, plugins, settings, Vector, WEIGHTS } from './support/settings';

interface Post { title: string; body: string; tags: string[]; meta?: { views: number } }
type Expr = { op: 'num'; value: number } | { op: 'add' | 'mul'; left: Expr; right: Expr };

// safe
export const score = (post: Post, term: string) =>
  (Object.keys(WEIGHTS) as (keyof typeof WEIGHTS)[]).reduce((sum, f) => sum + (post[f].includes(term) ? WEIGHTS[f] : 0), 0);
// safe
export function evaluate(expr: Expr): number {
  switch (expr.op) {
    case 'num': return expr.value;
    case 'add': return evaluate(expr.left) + evaluate(expr.right);
    case 'mul': return evaluate(expr.left) * evaluate(expr.right);
  }
}
// safe
export const slug = (title: string) => title.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase().replaceAll(' ', '-');
// safe
export const signature = (secret: string, body: string) => createHmac('sha256', secret).update(body).digest('hex');
// safe
export const parentOf = (file: string) => posix.dirname(posix.normalize(file));
// safe
export const doubledDot = (a: Vector) => new Vector(1, 2).scale(2).dot(new Vector(3, 4)) + Number(Boolean(a));
// safe
export function knapsack(weights: number[], values: number[], capacity: number) {
  const table = Array.from({ length: weights.length + 1 }, () => new Array<number>(capacity + 1).fill(0));
  weights.forEach((weight, i) => {
    for (let c = 0; c <= capacity; c++) table[i + 1][c] = Math.max(table[i][c], c >= weight ? table[i][c - weight] + values[i] : 0);
  });
  return table.at(-1)![capacity];
}
// safe
export function components(size: number, edges: [number, number][]) {
  const parent = [...Array(size).keys()];
  const find = (n: number): number => (parent[n] === n ? n : (parent[n] = find(parent[n])));
  for (const [a, b] of edges) parent[find(a)] = find(b);
  return new Set(parent.map(find)).size;
}
// safe
export function longestPrefix(words: string[]) {
  type Trie = { next: Map<string, Trie> };
  const root: Trie = { next: new Map() };
  for (const word of words) {
    let node = root;
    for (const letter of word) {
      if (!node.next.has(letter)) node.next.set(letter, { next: new Map() });
      node = node.next.get(letter)!;
    }
  }
  let depth = 0;
  for (let node = root; node.next.size === 1; depth++) node = [...node.next.values()][0];
  return depth;
}
// safe
export function commonestTag(posts: Post[]) {
  const counts = posts.flatMap((post) => post.tags).reduce<Record<string, number>>((all, tag) => ({ ...all, [tag]: (all[tag] ?? 0) + 1 }), {});
  return Object.entries(counts).sort(([, a], [, b]) => b - a)[0]?.[0];
}
// safe
export const links = (text: string) => Array.from(text.matchAll(/\[(?<label>.+?)\]/g), (match) => match.groups!.label).join();
// safe
export const retriesLeft = (used: number) => settings.retries - used;
// safe
export const viewsOf = ({ meta: { views } = { views: 0 } }: Post) => views;
// safe
export const byName = (a: string, b: string) => new Intl.Collator('sv', { numeric: true }).compare(a, b);
// safe
export const daysBetween = (a: Date, b: Date) => Math.round((+b - +a) / 864e5);
// safe
export function endOfMonth(date: Date) { const end = new Date(date); end.setMonth(end.getMonth() + 1, 0); return end.getTime(); }
class ParseError extends Error { constructor(readonly position: number) { super(`at ${position}`); this.name = 'ParseError'; } }
class Scanner {
  #position = 0;
  constructor(private readonly text: string) {}
  get done() { return this.#position >= this.text.length; }
  take() { if (this.done) throw new ParseError(this.#position); return this.text[this.#position++]; }
}
// safe
export function balanced(text: string) {
  const scanner = new Scanner(text);
  const open: string[] = [];
  while (!scanner.done) { const next = scanner.take(); if (next === '(') open.push(next); else if (next === ')' && !open.pop()) return false; }
  return open.length === 0;
}
const PRIMES = (() => { const found: number[] = []; for (let n = 2; n < 99; n++) if (found.every((p) => n % p)) found.push(n); return found; })();
// safe
export const smallestFactor = (n: number) => PRIMES.find((p) => n % p === 0) ?? n;
const KEYWORDS = new Set(['if', 'else']);
const isKeyword = KEYWORDS.has.bind(KEYWORDS);
// safe
export const keywordCount = (words: string[]) => words.filter((word) => isKeyword(word)).length;
// safe
export const utf8Length = (text: string) => new TextEncoder().encode(text).byteLength;
// safe
export const copiedByte = (bytes: Uint8Array) => bytes.slice(1).reverse()[0];
// safe
export const frozenTags = (post: Post) => Object.freeze(post.tags.map((tag) => tag.trim()));
// safe
export const matcherFor = (word: string) => new RegExp(`\\b${word}\\b`, 'i');
// safe
export const adder = (n: number) => (m: number) => n + m;
// safe
export const html = (name: string) => String.raw`<b>${name}</b>\n`;
// safe
export async function firstLong(words: string[]) { for await (const word of words) if (word.length > 5) return word; }
// safe
export function transposedSum(rows: number[][]) { const columns = rows[0].map((_, i) => rows.map((row) => row[i])); columns[0][0] = 0; return columns.flat().reduce((a, b) => a + b); }
namespace Geometry {
  export const TAU = Math.PI * 2;
  // safe
  export function arc(radius: number, turns: number) { return TAU * radius * turns; }
}
export class Polygon {
  static readonly MIN_SIDES = 3;
  readonly #sides: number;
  constructor(sides: number) { this.#sides = Math.max(sides, Polygon.MIN_SIDES); }
  // safe
  get angle() { return Geometry.TAU / this.#sides; }
  // safe
  area = (side: number) => (this.#sides * side ** 2) / (4 * Math.tan(this.angle / 2));
}

// unsafe: changed-state
export const priced = (amount: number) => `${amount} ${settings.currency}`;
// unsafe: changed-state
export const rendered = (text: string) => plugins.reduce((result, plugin) => plugin(result), text);
// unsafe: logging
export const traced = (n: number) => (logger.info(`n=${n}`), n);
// unsafe: randomness
export const sample = (words: string[]) => words[randomInt(words.length)];
// unsafe: async-io
export const addressOf = async (host: string) => (await dns.lookup(host)).address;
const stat = promisify(fs.stat);
// unsafe: async-io
export const modified = (file: string) => stat(file).then(({ mtimeMs }) => mtimeMs);
// unsafe: io
export const lineCount = (file: string) => fs.readFileSync(file, 'utf8').split('\n').length;
const request = new AsyncLocalStorage<string>();
// unsafe
export const tenantKey = (key: string) => `${request.getStore()}:${key}`;
// unsafe: writes-argument
export const stretched = (vector: Vector) => vector.scale(2).x;
// unsafe: writes-argument
export function viewed(posts: Post[], title: string) { const post = posts.find((p) => p.title === title); if (post?.meta) post.meta.views++; return post?.meta?.views; }
// unsafe: writes-argument
export function tagged({ tags }: Post, tag: string) { return tags.includes(tag) || tags.push(tag) > 0; }
// unsafe: writes-argument
export function regrouped(groups: Map<string, number[]>) { const copy = new Map(groups); copy.get('a')?.reverse(); return copy.size; }
// unsafe: writes-argument
export function truncated(...lists: number[][]) { for (const list of lists) list.length = 0; return lists.length; }
// unsafe: writes-argument
export function visit(node: string, edges: Record<string, string[]>, seen = new Set<string>()): number { seen.add(node); return edges[node].filter((n) => !seen.has(n)).length; }
// unsafe: writes-argument
export const encodedInto = (text: string, target: Uint8Array) => new TextEncoder().encodeInto(text, target).written;
// unsafe: writes-argument
export function asserted(value: unknown) { (value as { seen: boolean }).seen = true; return 1; }
// unsafe: iterator
export function totalOf(numbers: Generator<number>) { const [a, b] = numbers; return a + b; }
function* naturals() { for (let n = 0; ; n++) yield n; }
const ids = naturals();
// unsafe: iterator
export const labelled = (name: string) => `${name}${ids.next().value}`;
// unsafe: stateful-result
export const lettersOf = (word: string) => new Set(word).values();
// unsafe: stateful-result
export const finderFor = (word: string) => new RegExp(word, 'g');
// unsafe: stateful-result
export function once(value: number) { const box = [value]; return { take: () => box.pop() }.take; }
// unsafe: mutable-result
export const summary = (post: Post) => ({ title: post.title });
// unsafe: mutable-result
export const deadline = (start: number) => new Date(start + 1000);
// unsafe: mutable-result
export const either = (post?: Post) => post?.tags ?? [];
// unsafe: callback
export const formatted = (n: number, options: { format: (n: number) => string }) => options.format(n);
// unsafe: callback
export const substituted = (text: string, lookup: (name: string) => string) => text.replace(/\$\w+/g, lookup);
// unsafe: timer
export const debounced = (ms: number) => new Promise<number>((done) => setTimeout(done, ms, ms));
// unsafe: clock
export const isExpired = (until: Date) => until < new Date();
// unsafe: clock
export const since = (start: bigint, now = process.hrtime.bigint) => now() - start;
// unsafe: environment
export const flagSet = (flag: string) => process.argv.includes(flag);
// unsafe: environment
export const variable = (name: string) => globalThis.process.env[name];
const visits: Record<string, number> = {};
const bump = (table: Record<string, number>, key: string) => (table[key] = (table[key] ?? 0) + 1);
export const countVisit = bump.bind(null, visits);
// unsafe: changed-state
export const isPopular = (page: string) => visits[page] > 10;
const queue: string[] = [];
process.on('message', (message) => queue.push(String(message)));
// unsafe: changed-state
export const isQueued = (job: string) => queue.indexOf(job) >= 0;
const flags = { dark: false };
export const getFlags = () => flags;
export function toggle() { const now = getFlags(); now.dark = !now.dark; }
// unsafe: changed-state
export const colour = (name: string) => (flags.dark ? `dark-${name}` : name);
const shared = new Int32Array(new SharedArrayBuffer(8));
export const advance = () => Atomics.add(shared, 0, 1);
// unsafe: changed-state
export const progress = (total: number) => shared[0] / total;
const zones = [{ id: 'a', open: true }];
export function closeAll() { for (const zone of Object.values(zones)) zone.open = false; }
// unsafe: changed-state
export const isOpen = (id: string) => zones.some((zone) => zone.id === id && zone.open);
export class Cart {
  private readonly lines = new Map<string, number>();
  private lastTotal = 0;
  constructor(private discount = 0) {}
  set percent(value: number) { this.discount = value / 100; }
  readonly add = (sku: string) => this.lines.set(sku, 1);
  // unsafe: changed-state
  has(sku: string) { return this.lines.has(sku); }
  // unsafe: changed-state
  net(gross: number) { return gross * (1 - this.discount); }
  // unsafe: writes-this
  total(gross: number) { return (this.lastTotal ||= gross); }
}
const pool: number[] = [];
// unsafe: writes-state
export function digitSum(n: number) { pool.splice(0); for (; n; n = Math.floor(n / 10)) pool.push(n % 10); return pool.reduce((a, b) => a + b, 0); }
