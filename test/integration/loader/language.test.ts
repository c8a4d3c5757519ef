import assert from 'node:assert/strict';
import { assertSameRun, plain, profile } from '../../support/engine';
import { useProjects } from '../../support/projects';

/** Each is main.js, and may require later.js, which is then rewritten after the program's changes. */
const PROGRAMS: Record<string, string> = {
  'wrapped built-ins, which only its own calls reach': `
    let calls = 0;
    const { apply } = Reflect;
    const wrap = (holder, name, original = holder[name]) =>
      (holder[name] = function () { calls++; return apply(original, this, arguments); });
    for (const name of ['get', 'set', 'has']) wrap(Map.prototype, name), wrap(WeakMap.prototype, name);
    wrap(Array.prototype, 'push'), wrap(Promise.prototype, 'then'), wrap(Object, 'keys'), wrap(Math, 'min');
    const later = require('./later.js');
    calls = 0;
    for (let i = 0; i < 5000; i++) later({ i: i % 3 });
    console.log(new Map([['a', 1]]).get('a'), calls);`,
  "a wrapper around Node's loader": `
    const Module = require('module');
    const load = Module._load;
    Module._load = function (...values) { return load.apply(this, values); };
    console.log(require('./later.js')({ i: 1 }));`,
  'a replaced array iterator': `
    const { writeSync } = require('fs');
    Array.prototype[Symbol.iterator] = function* () { yield 42; };
    const first = ([a, b = 2], ...rest) => a + b + rest.length;
    const later = require('./later.js');
    writeSync(1, first([1, 1], 0) + ' ' + first([1, 1]) + ' ' + later({ i: 1 }));`,
  'accessors on Object.prototype': `
    const { writeSync } = require('fs');
    let touched = 0;
    const trap = { __proto__: null, get() { touched++; }, set(_) { touched++; }, configurable: true };
    const names = ['0', '1', '2', 'result', 'name', 'skip', 'then', 'kind'];
    for (const name of names) Object.defineProperty(Object.prototype, name, trap);
    const pick = ({ x }, y) => [x, y];
    function count() { return arguments.length; }
    for (let i = 0; i < 100; i++) pick({ x: 1 }), count(1, 2);
    for (const name of names) delete Object.prototype[name];
    writeSync(1, String(touched));`,
  "a class's static name in a default": `
    const named = (Kind = class { static name() {} }) => typeof Kind.name;
    function plain(Kind = class { static name() {} }, Other = class {}) { return typeof Kind.name + Other.name; }
    console.log(named(), plain());`,
  'a function in a rest pattern': `
    const run = (...[callback = () => 1]) => callback();
    console.log(run(), run(() => 2));`,
  'the last match of a regular expression': `
    const id = (x) => x;
    /(b)/.test('abc'); id('z'); id({}); String(id);
    console.log(RegExp.$1);`,
  'the messages and columns of errors': `
    const assert = require('node:assert');
    const positive = (n) => assert(n > 0);
    try { positive(0); } catch (error) { console.log(error.message); }
    const place = (n) => n && new Error().stack.split('\\n')[1];
    console.log(place(1));
    (async (list) => { for await (const item of list) return item; })(5).catch((error) => console.log(error.message));`,
  'a stack overflow that it recognises': `
    const dive = (n) => dive(n + 1) + 1;
    try { dive(0); } catch (error) { console.log(error instanceof RangeError, error.constructor === RangeError); }`,
};

describe('a program with every function probed', () => {
  const project = useProjects();

  for (const [title, code] of Object.entries(PROGRAMS)) {
    it(`runs as always with ${title}`, async () => {
      const root = project({ 'main.js': code, 'later.js': 'module.exports = (options) => options.i * 2;' });
      const suggest = { folders: [root], include: [], exclude: [] };
      const [expected, actual] = await Promise.all([plain(root), profile(root, { suggest })]);
      assert.equal(expected.code, 0, expected.stderr);
      assertSameRun(actual, expected);
      assert.ok(actual.report.profiled > 0);
    });
  }
});
