import fc from 'fast-check';
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { runInNewContext } from 'node:vm';
import { findApplied } from '../../../src/apply';
import { lines, HelperWorkspace as Workspace } from '../../support/apply';

/** Gives the applied text, having checked that Remove undoes it. */
function applied(file: string, text: string, name: string): string {
  const workspace = new Workspace({ [file]: text });
  workspace.apply([`${file}#${name}`]);
  const result = workspace.read(file);
  workspace.remove([`${file}#${name}`]);
  assert.equal(workspace.read(file), text);
  return result;
}

describe("Apply's edits", () => {
  it('keep the JSDoc on its function and the header on top', () => {
    const head = ['#!/usr/bin/env node', '// @ts-check'];
    const signature = ['/** Doubles. */', 'export function twice(x: number): number {'];
    assert.equal(
      applied('a.ts', lines(...head, ...signature, '  return x * 2; // exact', '}'), 'twice'),
      lines(
        ...head,
        "import { MemoCache } from './memoize';",
        '',
        'const twiceCache = /* @__PURE__ */ new MemoCache({ maxsize: 3 });',
        '',
        ...signature,
        '  const cached = twiceCache.lookup(x);',
        '  if (cached.hit) return cached.value;',
        '  return cached.store(x * 2); // exact',
        '}',
      ),
    );
  });

  it("follow the file's quotes and semicolons, and avoid its names", () => {
    const head = ['"use client"', 'import { memoize } from "lodash" // theirs'];
    assert.equal(
      applied('a.jsx', lines(...head, '', "export const Row = (x) => <b title='a'>{x}</b>"), 'Row'),
      lines(
        ...head,
        'import { memoize as memoize2 } from "./memoize.js"',
        '',
        'export const Row = /* @__PURE__ */ memoize2((x) => <b title=\'a\'>{x}</b>, { maxsize: 3, name: "Row", arity: 1 })',
      ),
    );
  });

  it('keep an odd name as text', () => {
    const name = 'it\'s "${x}" \\ */\n';
    const workspace = new Workspace({
      'a.js': `module.exports = { ${JSON.stringify(name)}: (x) => x, quotes: ['', ''] };`,
    });
    workspace.apply([`a.js#${name}`]);
    assert.equal(createRequire(__filename)(workspace.path('a.js'))[name].name, name);
  });

  it('change only the settings when applied again', () => {
    const text = lines('export const a = (x: number) => x;', 'export function b(x: number) {', '  return x;', '}');
    const workspace = new Workspace({ 'a.ts': text });
    const targets = ['a.ts#a', 'a.ts#b'];
    workspace.apply(targets);
    const first = workspace.read('a.ts');
    assert.deepEqual(workspace.apply(targets), []);
    assert.deepEqual(workspace.apply(targets, { maxsize: null }), ['a.ts']);
    assert.equal(workspace.read('a.ts'), first.replaceAll('maxsize: 3', 'maxsize: null'));
    for (const policy of ['lfu', 'mru'] as const) {
      const settings = { maxsize: 0, key: 'structural', policy } as const;
      workspace.apply(targets, settings);
      assert.deepEqual(
        findApplied(workspace.read('a.ts'), 'a.ts'),
        ['a', 'b'].map((name) => ({ name, ...settings })),
      );
    }
    workspace.apply(targets);
    assert.equal(workspace.read('a.ts'), first);
  });

  it('can be removed after a formatter has run', () => {
    const workspace = new Workspace({
      'a.ts': lines(
        'import {',
        '  memoize,',
        '  MemoCache,',
        "} from './memoize';",
        '',
        'const loadCache = new MemoCache({',
        '  maxsize: 3,',
        '});',
        '',
        'async function load(id: number) {',
        '  const cached = loadCache.lookup(id);',
        '  if (cached.hit) {',
        '    return cached.value;',
        '  }',
        '  return cached.store(',
        '    (async () => {',
        '      return id;',
        '    })(),',
        '  );',
        '}',
        'const twice = memoize(',
        '  (x: number) => x * 2,',
        "  { maxsize: 3, name: 'twice' },",
        ');',
      ),
    });
    workspace.remove(['a.ts#load', 'a.ts#twice']);
    assert.equal(
      workspace.read('a.ts'),
      lines('async function load(id: number) {', '  return id;', '}', 'const twice = (x: number) => x * 2;'),
    );
  });

  it('work, and are undone exactly, however the code is laid out', () => {
    const gap = fc.constantFrom('', ' ', '\n', '\n\n  ', ' /* c */ ', ' // c\n', '\n\t// c\n\t', '  \n');
    // A tilde stands for any gap.
    const functions = [
      'function f~(~x~)~{~return (~ran(x)~)~}',
      'function f(x)~{~"use strict";~if (x) return ran(x);~return 0;~}',
      'function f(x) {~try {~return`${ran(x)}`*1~} finally {~}~}',
      'function f(x) {~if (x) {~return 0,~ran(x);~}~}',
      'const f =~(~x~) =>~ran(x)',
      'const f = (x, y = 1) =>~(~ran(x)~*~y~)',
      'const f = (x, y = 1) =>~{~return ran(x)~}',
      'const { f } = {~f~(x)~{~return ran(x);~}~}',
      'const make = () =>~(~{~f(x) {~return ran(x)~}~}~);~const { f } = make()',
    ];
    const before = fc.constantFrom(
      '',
      '"use strict"\n',
      'require("node:os")\n',
      '(() => {})();~',
      '/** @file */\n',
      ';[].pop();~',
    );
    const source = fc.tuple(
      before,
      fc.constantFrom(...functions),
      fc.constantFrom('', '\n', ';~'),
      fc.infiniteStream(gap),
    );
    const property = fc.property(source, fc.constantFrom('\n', '\r\n'), ([head, fn, tail, gaps], eol) => {
      const text = (head + fn + tail).replace(/~/g, () => gaps.next().value).replaceAll('\n', eol);
      const workspace = new Workspace({ 'a.js': text });
      const name = fn.startsWith('const make') ? 'make.f' : 'f';
      const script = `${applied('a.js', text, name)}\n;[f(2), f(2)].join()`;
      workspace.apply([`a.js#${name}`]);
      let runs = 0;
      const ran = (x: number) => x * ++runs;
      assert.equal(runInNewContext(script, { ran, require: createRequire(workspace.path('a.js')) }), '2,2');
    });
    fc.assert(property, { seed: Number(process.env.SEED ?? 4), numRuns: Number(process.env.RUNS ?? 80) });
  });

  it('are undone exactly for a function and the callback inside it together', () => {
    const text = lines('export const any = [[1]].map((row) => row.some((cell) => cell > 0));');
    const workspace = new Workspace({ 'a.ts': text });
    const both = ['a.ts#<anonymous>', 'a.ts#<anonymous>~2'];
    workspace.apply(both);
    workspace.remove(both);
    assert.equal(workspace.read('a.ts'), text);
  });

  const refusals: [string, string, RegExp][] = [
    ['function* f() {}', 'f', /A generator cannot be memoized/],
    ['class A { constructor() {} }', 'A.constructor', /A constructor cannot be memoized/],
    ['function f() {}', 'g', /Cannot memoize g in .*a\.ts: There is no such function/],
    ['function f( {', 'f', /Unexpected token \(1:13\)/],
    ['function f(n: number) { if (n) return f(n - 1); return 0; }', 'f', /Give it a return type/],
    ["function f(x: unknown) { return typeof x === 'string' || x === null; }", 'f', /a type predicate/],
    ['const f = ({ a } = { a: 1 }, b = 2) => a + b;', 'f', /Write it with `function`/],
    ['function f(g = (x = 1) => x) {}', 'f.g', /Move it to a statement of its own/],
  ];
  for (const [text, name, cause] of refusals) {
    it(`are refused, with the cause, for ${name} in ${text}`, () => {
      assert.throws(() => new Workspace({ 'a.ts': text }).apply([`a.ts#${name}`]), cause);
    });
  }

  it("leave another library's memoize alone", () => {
    const text = lines("import { memoize } from 'other';", 'const f = memoize((x) => x, { maxSize: 3 }); // maxsize');
    assert.deepEqual(findApplied(text, 'a.js'), []);
    assert.throws(() => new Workspace({ 'a.js': text }).remove(['a.js#f']), /It is not memoized/);
  });
});
