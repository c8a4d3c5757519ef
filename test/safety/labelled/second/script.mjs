import { promises as fs } from 'fs';

let factor = 2;
const weights = [1, 2, 3];
const stats = { calls: 0 };
const DIRECTIONS = [[0, 1], [1, 0]];

// unsafe: changed-state
const boost = (n) => n * factor;
// unsafe: changed-state
function weighted(index) { return weights[index]; }
boost(1);
weighted(0);
factor = 3;
weights.reverse();
boost(1);
weighted(0);

// safe
export function gcd(a, b) { while (b) [a, b] = [b, a % b]; return a; }
// safe
export function isPalindrome(word) { return [...word].reverse().join('') === word; }
// safe
export function initials(name) { return name.split(' ').map((part) => part[0]).join('').toUpperCase(); }
// safe
export function rest(word) { return word.charAt(0) === '-' ? word.slice(1) : word; }
// safe
export function reach(grid) {
  const seen = new Set();
  const stack = [[0, 0]];
  while (stack.length) {
    const [x, y] = stack.pop();
    if (!grid[y]?.[x] || seen.has(`${x},${y}`)) continue;
    seen.add(`${x},${y}`);
    for (const [dx, dy] of DIRECTIONS) stack.push([x + dx, y + dy]);
  }
  return seen.size;
}
// safe
export function deepEqual(a, b) {
  if (typeof a !== 'object' || a === null) return Object.is(a, b);
  return Object.keys(a).every((key) => deepEqual(a[key], b[key]));
}
// safe
export function mergeSortedMiddle(xs) {
  const sort = (list) => {
    if (list.length < 2) return list;
    const [left, right, out] = [sort(list.slice(0, list.length >> 1)), sort(list.slice(list.length >> 1)), []];
    let [i, j] = [0, 0];
    while (i < left.length && j < right.length) out.push(left[i] < right[j] ? left[i++] : right[j++]);
    return out.concat(left.slice(i), right.slice(j));
  };
  return sort(xs)[xs.length >> 1];
}
export const shape = {
  sides: 4,
  turns: 0,
  // safe
  angle(extra) { return 360 / this.sides + extra; },
  // unsafe: writes-this
  turn() { return (this.turns += 1); },
};
// unsafe: writes-state
export function measured(n) { const { calls } = stats; stats['calls'] = calls + 1; return n; }
// unsafe: async-io
export async function load(name) { return (await fs.readFile(name, 'utf8')).trim(); }
// unsafe: writes-argument
export function mark(node) { Reflect.set(node, 'seen', true); return node.id; }
// unsafe: writes-argument
export function appendAll(target, items) { Array.prototype.push.apply(target, items); return target.length; }
// unsafe: callback
export function sortedBy(items, key) { return items.map((item) => key(item)).join(); }
// unsafe: mutable-result
export function evens(items) { return items.filter((n) => n % 2 === 0); }
// unsafe: environment
export function flag(name) { return process.argv.includes(name); }
// unsafe: clock
export function nanos() { return globalThis.process.hrtime.bigint(); }
