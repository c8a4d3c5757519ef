import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { clamp, record, settings, LIMITS, level } from './lib/index.js';
import * as lib from '@lib/numbers';

let rate = 0.2;
export function setRate(next: number) { rate = next; }
let base = 10;
let calls = 0;
const seen = new Set<string>();
const config = { precision: 2, debug: false };
export function enableDebug() { config.debug = true; }
const queue: number[] = [];
function append(list: number[], item: number) { list.push(item); }
export function enqueue(item: number) { append(queue, item); }
const themes = { dark: { ink: 'white' } };
function theme() { return themes.dark; }
export function recolour() { theme().ink = 'grey'; }
const ids = (function* () { for (let n = 0; ; n++) yield n; })();
const OPERATIONS: Record<string, (a: number, b: number) => number> = { add: (a, b) => a + b, mul: (a, b) => a * b };
const NAMES = new Map<number, string>();
function fillNames() { NAMES.set(1, 'one'); }
fillNames();

// unsafe: changed-state
export function tax(amount: number) { return amount * rate; }
// safe
export function scaled(n: number) { return n * base; }
// unsafe: writes-state
export function counted(n: number) { calls++; return n; }
// unsafe: writes-state
export function firstTime(key: string) { const known = seen; return !known.has(key) && known.add(key).size > 0; }
// safe
export function rounded(n: number) { return n.toFixed(config.precision); }
// unsafe: changed-state
export function debugLabel(name: string) { return config.debug ? `[${name}]` : name; }
// unsafe: changed-state
export function backlog(extra: number) { return queue.length + extra; }
// unsafe: changed-state
export function ink(name: 'dark') { return themes[name].ink; }
// unsafe: iterator
export function nextId() { return ids.next().value; }
// safe
export function calculate(name: string, a: number, b: number) { return OPERATIONS[name](a, b); }
// safe
export function nameOf(n: number) { return NAMES.get(n); }
// safe
export function viaHelper(n: number) { const list: number[] = []; append(list, n); return list.length; }
// unsafe: writes-argument
export function viaHelperOnArgument(list: number[]) { append(list, 1); return list.length; }
// unsafe: io
export function size(file: string) { return readFileSync(file).length; }
// unsafe: async-io
export function text(file: string) { return readFile(file, 'utf8'); }
// safe
export function percent(n: number) { return clamp(n, 0, LIMITS.max); }
// safe
export function viaAlias(n: number) { return lib.clamp(n, 0, 1); }
// unsafe: logging
export function audited(n: number) { record(n); return n; }
// unsafe: changed-state
export function greeting(name: string) { return `${settings.greeting} ${name}`; }
// unsafe: changed-state
export function above(n: number) { return n > level; }

export class Disc {
  private hits = 0;
  private label?: string;
  constructor(readonly radius: number, public scale = 1) {}
  zoom(by: number) { this.scale *= by; }
  // safe
  area() { return Math.PI * this.radius ** 2; }
  // safe
  get diameter() { return this.#twice(this.radius); }
  // safe
  #twice(n: number) { return 2 * n; }
  // safe
  static unit(n: number) { return new Disc(n).area(); }
  // unsafe: changed-state
  shown() { return this.radius * this.scale; }
  // unsafe: writes-this
  hit() { const self = this; return ++self.hits; }
  // unsafe: writes-this
  name() { return (this.label ??= `disc ${this.radius}`); }
  // safe
  overlaps = (other: Disc, gap: number) => gap < this.radius + other.radius;
}

export class Cart {
  private items: number[] = [];
  add(price: number) { this.items.push(price); }
  // unsafe: changed-state
  total() { return this.items.reduce((a, b) => a + b, 0); }
}

export function makeAccount(fee: number) {
  let balance = 0;
  return {
    deposit(amount: number) { balance += amount; },
    // unsafe: changed-state
    canPay(amount: number) { return balance >= amount; },
    // safe
    withFee(amount: number) { return amount + fee; },
  };
}

export function paths(rows: number, columns: number) {
  const blocked = new Set<string>();
  blocked.add('1,1');
  // safe
  function from(row: number, column: number): number {
    if (row >= rows || column >= columns || blocked.has(`${row},${column}`)) return 0;
    return row === rows - 1 && column === columns - 1 ? 1 : from(row + 1, column) + from(row, column + 1);
  }
  return from(0, 0);
}

export function report() {
  let offset = 0;
  // unsafe: changed-state
  const shift = (n: number) => n + offset;
  const before = shift(1);
  offset = 5;
  return before + shift(1);
}
