'use strict';
const { inherits } = require('util');
const child = require('child_process');

var defaults = { indent: 2, quote: '"' };
var MONTHS = 'Jan Feb Mar'.split(' ');
var INDEX = {};
MONTHS.forEach(function (month, i) { INDEX[month] = i; });

function extend(target) {
  for (var i = 1; i < arguments.length; i++) for (var key in arguments[i]) target[key] = arguments[i][key];
  return target;
}
// safe
function quoted(text, options) { var all = extend({}, defaults, options); return all.quote + text + all.quote; }
// safe
function monthNumber(name) { return name in INDEX ? INDEX[name] + 1 : NaN; }
// safe
function leftPad(text, width) { text = '' + text; return new Array(Math.max(0, width - text.length) + 1).join(' ') + text; }
// safe
function maxOf(list) { return Math.max.apply(null, list); }
// safe
function depthOf(value) { return Array.isArray(value) ? 1 + Math.max(0, ...value.map(depthOf)) : 0; }
// safe
function hashCode(text) { var hash = 0, i = text.length; while (i--) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0; return hash; }
// safe
function search(sorted, wanted) { var low = 0, high = sorted.length; do { var mid = (low + high) >>> 1; if (sorted[mid] < wanted) low = mid + 1; else high = mid; } while (low < high); return low; }
// safe
function median(list) { return list.slice().sort(function (a, b) { return a - b; })[list.length >> 1]; }
// safe
function compareVersions(a, b) { var x = a.split('.').map(Number), y = b.split('.').map(Number); while (x.length) { var d = x.shift() - y.shift(); if (d) return d; } return 0; }
// safe
function stableKey(object) { return JSON.stringify(object, Object.keys(object).sort()); }
function Shape(name) { this.name = name; }
Shape.prototype.describe = function () { return this.name + ' ' + this.size(); };
function Square(side) { Shape.call(this, 'square'); this.side = side; }
inherits(Square, Shape);
Square.prototype.size = function () { return this.side * this.side; };
// safe
function squareText(side) { return new Square(side).describe(); }

// unsafe: writes-argument
function completed(options) { return extend(options, defaults).indent; }
// unsafe: writes-argument
function lastOf(list) { return list.reverse()[0]; }
// unsafe: writes-argument
function setPath(object, route, value) { var keys = route.split('.'), last = keys.pop(); keys.reduce(function (o, k) { return o[k]; }, object)[last] = value; return value; }
// unsafe: writes-argument
function marked(node) { Object.defineProperty(node, 'seen', { value: true }); return node.id; }
// unsafe: callback
function attempt(work) { try { return work(); } catch (error) { return null; } }
// unsafe: callback
function applied(fn, list) { return fn.apply(null, list); }
// unsafe: io
function branchOf(folder) { return String(child.execFileSync('git', ['branch'], { cwd: folder })); }
// unsafe: clock
function uniqueName(prefix) { return prefix + (+new Date).toString(36); }
var warned = false;
// unsafe: writes-state
function oldName(n) { if (!warned) warned = true; return n; }
var locale = { months: MONTHS };
exports.setLocale = function (next) { extend(locale, next); };
// unsafe: changed-state
function monthName(i) { return locale.months[i]; }
var counter = { n: 0, next: function () { var self = this; return (function () { return ++self.n; })(); } };
// unsafe: writes-state
function idFor(name) { return name + counter.next(); }
var SPACE = new RegExp('\\s+', 'g');
// unsafe: regexp
function firstGap(text) { var match = SPACE.exec(text); return match && match.index; }
// unsafe: mutable-result
function wordsOf(text) { return text.match(/\w+/g); }
var table = {};
exports.define = function (name, value) { table[name] = value; };
// unsafe: changed-state
function isDefined(name) { return typeof table[name] !== 'undefined'; }
// unsafe: changed-state
function definedCount() { var n = 0; for (var _ in table) n++; return n; }

extend(exports, { quoted, monthNumber, leftPad, maxOf, depthOf, hashCode, search, median, compareVersions, stableKey, squareText });
extend(exports, { completed, lastOf, setPath, marked, attempt, applied, branchOf, uniqueName, oldName, monthName, idFor });
extend(exports, { firstGap, wordsOf, isDefined, definedCount });
