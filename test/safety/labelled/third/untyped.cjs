const { performance } = require('perf_hooks');
const util = require('util');
const zlib = require('zlib');

var ENTITIES = { '&': '&amp;', '<': '&lt;' };
var hasOwn = Object.prototype.hasOwnProperty;
var slice = Array.prototype.slice;

// safe
function escapeHtml(text) {
  return String(text).replace(/[&<]/g, function (character) {
    return ENTITIES[character];
  });
}
// safe
function sum() {
  return slice.call(arguments).reduce(function (a, b) {
    return a + b;
  }, 0);
}
// safe
function countOwn(object) {
  var count = 0;
  for (var key in object) if (hasOwn.call(object, key)) count++;
  return count;
}
// safe
function deepEqual(a, b) {
  if (typeof a !== 'object' || a === null || b === null) return a === b;
  return Object.keys(a).length === Object.keys(b).length && Object.keys(a).every((key) => deepEqual(a[key], b[key]));
}
// safe
function packedSize(text) {
  return zlib.gzipSync(text).length;
}
// safe
function camel(name) {
  return name.split('-').map((part, i) => (i ? part[0].toUpperCase() + part.slice(1) : part)).join('');
}
// safe
function kindOf(value) {
  return Object.prototype.toString.call(value).slice(8, -1);
}
// safe
function describe(name, count) {
  return util.format('%s: %d', name, count);
}
// safe
function primesBelow(limit) {
  const sieve = new Uint8Array(limit);
  let found = 0;
  outer: for (let n = 2; n < limit; n++) {
    if (sieve[n]) continue outer;
    found++;
    for (let m = n * n; m < limit; m += n) sieve[m] = 1;
  }
  return found;
}
// safe
function pick(object, route) {
  return route.split('.').reduce((inner, key) => inner && inner[key], object);
}
function Point(x, y) {
  this.x = x;
  this.y = y;
}
// safe
Point.prototype.length = function () {
  return Math.hypot(this.x, this.y);
};
// safe
function withDefaults(options) {
  options = Object.assign({ width: 80 }, options);
  options.width -= 2;
  return options.width;
}

function Account() {
  this.balance = 0;
}
// unsafe: writes-this
Account.prototype.deposit = function (amount) {
  return (this.balance += amount);
};
// unsafe: changed-state
Account.prototype.covers = function (amount) {
  return this.balance >= amount;
};
// unsafe: clock
function elapsed(since) {
  return performance.now() - since;
}
// unsafe: writes-argument
function defaulted(options) {
  options = options || {};
  options.width = options.width || 80;
  return options.width;
}
// unsafe: writes-argument
function appended(list, item) {
  return Array.prototype.push.apply(list, [item]);
}
// unsafe: writes-argument
function stripped(record) {
  return delete record.secret;
}
// unsafe: writes-state
function leaky(n) {
  lastSeen = n;
  return n;
}
// unsafe: environment
function isProduction() {
  const { env } = process;
  return env.NODE_ENV === 'production';
}
const warn = console.warn.bind(console);
// unsafe: logging
function checked(n) {
  if (n < 0) warn('negative');
  return n;
}
// unsafe: writes-state
function failed(code) {
  process.exitCode = code;
  return code;
}
exports.rate = 0.2;
exports.setRate = function (rate) {
  exports.rate = rate;
};
// unsafe: changed-state
function taxed(amount) {
  return amount * exports.rate;
}
const strategies = { fixed: (n) => n, jitter: (n) => n * Math.random() };
// unsafe: randomness
function backoff(kind, n) {
  return strategies[kind](n);
}
// unsafe: mutable-result
function pointOf(x) {
  return new Point(x, x);
}

Object.assign(exports, { escapeHtml, sum, countOwn, deepEqual, packedSize, camel, kindOf, describe, primesBelow, pick });
Object.assign(exports, { withDefaults, elapsed, defaulted, appended, stripped, leaky, isProduction, checked, failed });
Object.assign(exports, { Point, Account, taxed, backoff, pointOf });
