import assert from 'node:assert/strict';
import { join } from 'node:path';
import { checkSafety } from '../../../src/safety';
import { useProjects } from '../../support/projects';

// In each, `f` is safe although it looks otherwise. The shapes come from libraries on npm.
const CASES: Record<string, string> = {
  'a date whose fields are all set': `export function f(year) {
    const date = new Date();
    date.setUTCHours(0, 0, 0, 0);
    date.setUTCFullYear(year, 0, 1);
    return date.getTime();
  }`,
  'the environment, read for an error message': `
    function die(code) { if (process.env.NODE_ENV !== 'production') throw Error('Bad'); throw Error(code); }
    export function f(n) { if (n < 0) die(1); return n; }`,
  'a helper that replaces itself on first use': `
    function extend() { return (extend = Object.assign || ((a) => a)), extend.apply(null, arguments); }
    export const f = (n) => extend({}, { n }).n;`,
  'a log before a throw': `export function f(n) { if (n < 0) { console.error(n); throw new RangeError(); } return n; }`,
  'the time in an error': `export function f(n) { if (n < 0) throw new Error('At ' + Date.now()); return n; }`,
  'a helper that is bound, then mapped': `
    const HOOK = Symbol.for('hook');
    const convert = (model, value) => (model && HOOK in model ? model[HOOK](value) : +value);
    const all = (...values) => values.map(convert.bind(null, values[0]));
    export const f = (a, b) => all(a, b)[0] < all(a, b)[1];`,
  'a method of a copy': `export function f(value, key) { const copy = {};
     copy[key] = value; return copy.set?.(1) > 0; }`,
  'a shared pattern that is run to its end': `const WORD = /\\w+/g;
    export function f(text) { let n = 0; for (let m; (m = WORD.exec(text)) !== null; ) n += m[0].length; return n; }`,
  'a property that is put back': `export function f(value) {
    const tag = value[Symbol.toStringTag];
    value[Symbol.toStringTag] = undefined;
    const text = Object.prototype.toString.call(value);
    if (tag) value[Symbol.toStringTag] = tag; else delete value[Symbol.toStringTag];
    return text;
  }`,
  'a parser that passes an instance through': `
    class Version { constructor(text) { this.major = +text; } }
    function parse(text) { if (text instanceof Version) return text; return new Version(text); }
    export function f(v) { const own = parse(v instanceof Version ? v.major : v); own.major++; return own.major; }`,
};

describe('safety: what is never called unsafe', () => {
  const project = useProjects();
  const check = (source: string) => checkSafety(join(project({ 'a.js': source }), 'a.js'), 'f');
  for (const [title, source] of Object.entries(CASES)) {
    it(title, () => {
      const { verdict, reasons } = check(source);
      assert.notEqual(verdict, 'unsafe', reasons[0]?.message);
      for (const { message } of reasons) assert.match(message, /^`/, 'the function was found and evaluated');
    });
  }

  it('calls a match safe where others read groups once their own has succeeded', () => {
    const { verdict } = check(`export const f = (text) => /a/.test(text);
      export const g = (text) => (/(b)/.test(text) ? RegExp.$1 : '');
      export function h(s, m) {
        if (s && /(b)/.test(s) && RegExp.$1) return RegExp.$1;
        while ((m = /(c)/.exec(s)) !== null) s = s.slice(RegExp.$1.length);
        if (!s || !s.match(/(d)/)) return '';
        return RegExp.$1;
      }`);
    assert.equal(verdict, 'safe');
  });

  it('still finds a change that only looks undone', () => {
    const bodies = [
      'let n = a.n; a.n = 0; n++; a.n = n;',
      'const t = a[0]; a[0] = a[1]; a[1] = t;',
      'while (WORD.exec(a)) return 1;',
    ];
    for (const body of bodies) {
      assert.equal(check(`const WORD = /a/g; function f(a) { ${body} }`).verdict, 'unsafe', body);
    }
  });

  it('still finds an effect that a return or a break can follow', () => {
    for (const body of ['if (n) return 1;', 'for (;;) { if (n) return 1; }', 'if (n) break out;']) {
      assert.equal(check(`function f(n) { out: { console.log(n); ${body} throw n; } }`).verdict, 'unsafe', body);
    }
  });
});
