import assert from 'node:assert/strict';
import { GainlessFunctions } from '../../../src/instrument/gainless';
import { listFunctions } from '../../../src/source/functions';
import { parseSource } from '../../../src/source/parse';

const HELPERS = `
  function isLeaf(node) { return node.kind === 1; }
  function sum(list) { let total = 0; for (const item of list) total += item; return total; }`;

const CASES: [title: string, code: string, isGainless: boolean][] = [
  ['reads a property', 'function f(node) { return node.flags & 4; }', true],
  ['calls only cheap functions', 'function f(node) { return isLeaf(node) || isLeaf(node.parent); }', true],
  ['calls a quick built-in', 'function f(text, at) { return isLeaf(text.charCodeAt(at)); }', true],
  ['makes a small object', 'function f(n) { return new Box(n); } function Box(n) { this.n = n; }', true],
  ['returns nothing', 'function f(list) { list.forEach((item) => { return sum(item); }); }', true],
  ['calls a function that loops', 'function f(list) { return sum(list); }', false],
  ['calls a parameter that hides a cheap function', 'function f(isLeaf) { return isLeaf(1); }', false],
  ['calls a method', 'function f(text) { return text.normalize(); }', false],
  ['recurses', 'function f(n) { return n && g(n); } function g(n) { return f(n - 1); }', false],
  ['constructs a built-in', 'const f = (text) => new RegExp(text);', false],
];

describe('functions that no cache could speed up', () => {
  for (const [title, code, isGainless] of CASES) {
    it(`${isGainless ? 'include' : 'do not include'} one that ${title}`, () => {
      const [{ path }] = listFunctions(parseSource(code + HELPERS, 'a.js'));
      assert.equal(new GainlessFunctions().has(path), isGainless);
    });
  }
});
