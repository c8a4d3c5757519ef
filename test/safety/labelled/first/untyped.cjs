const fs = require('fs');
const os = require('os');
const legacy = require('./lib/legacy.cjs');
const { track } = require('./lib/legacy.cjs');
const hasOwn = Object.prototype.hasOwnProperty;

// safe
function slug(title) { return title.toLowerCase().split(' ').filter(Boolean).join('-'); }
// safe
function sum() { return Array.prototype.slice.call(arguments).reduce(function (a, b) { return a + b; }, 0); }
// safe
function owns(object, key) { return hasOwn.call(object, key); }
// safe
function padded(n) { return legacy.pad(String(n), 4); }
// safe
function reversed(text) { text = text.split(''); text.reverse(); text = text.join(''); return text; }
// safe
function timeout(options) { options = Object.assign({ ms: 5 }, options); options.ms *= 2; return options.ms; }
// unsafe: writes-state
function tracked(n) { track(); return n; }
// unsafe: io
function exists(file) { return fs.existsSync(file); }
// unsafe: environment
function spare(n) { return os.freemem() - n; }
// unsafe: callback
function apply(fn, x) { return fn.call(null, x); }
// unsafe: writes-argument
function take(list) { return list.shift(); }
// unsafe: writes-state
function publish(value) { globalThis.latest = value; return value; }
// unsafe: effect
function announce(bus, name) { bus.emit('hello', name); return name; }

function Vector(x, y) { this.x = x; this.y = y; this.tag = ''; }
// safe
Vector.prototype.norm = function () { return Math.sqrt(this.x * this.x + this.y * this.y); };
// unsafe: writes-this
Vector.prototype.rename = function (tag) { this.tag = tag; return tag; };
// unsafe: changed-state
Vector.prototype.describe = function () { return this.tag + this.x; };

module.exports = { slug, sum, owns, padded, reversed, timeout, tracked, exists, spare, apply, take, publish, announce, Vector };
