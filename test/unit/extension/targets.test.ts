import assert from 'node:assert/strict';
import { nameAfterEdits, shiftSpan } from '../../../src/extension/targets/follow';
import { Targets } from '../../../src/extension/targets/store';
import { DEFAULT_SETTINGS } from '../../../src/protocol/settings';
import { listFunctions } from '../../../src/source/functions';
import { parseSource } from '../../../src/source/parse';

const fib = { ...DEFAULT_SETTINGS, file: '/project/fib.ts', name: 'fib' };

function storageWith(value: unknown): { value: unknown; get(): unknown; update(key: string, next: unknown): void } {
  return {
    value,
    get() {
      return this.value;
    },
    update(_key, next) {
      this.value = JSON.parse(JSON.stringify(next));
    },
  };
}

describe('Stored choices', () => {
  it('come back with their tuning, under a format version', () => {
    const storage = storageWith(undefined);
    new Targets(storage).set({ ...fib, maxsize: null });
    assert.deepEqual(storage.value, { version: 1, targets: [{ ...fib, maxsize: null }] });
    assert.deepEqual(new Targets(storage).all, [{ ...fib, maxsize: null }]);
  });

  it('lose only a damaged entry', () => {
    assert.deepEqual(new Targets(storageWith({ version: 1, targets: [{ ...fib, maxsize: -1 }, null, fib] })).all, [
      fib,
    ]);
    assert.deepEqual(new Targets(storageWith('damaged')).all, []);
  });

  it('of a newer format are not overwritten', () => {
    const storage = storageWith({ version: 2, groups: [] });
    const targets = new Targets(storage);
    targets.set(fib);
    assert.deepEqual([targets.storedByNewer, targets.all, storage.value], [true, [fib], { version: 2, groups: [] }]);
  });
});

describe('A chosen function', () => {
  const cases: [title: string, text: string, name: string, old: string, replacement: string, expected: string][] = [
    ['is renamed', 'function a() {}', 'a', 'a', 'bee', 'bee'],
    ['has its class renamed', 'class A { m() {} }', 'A.m', 'A', 'B', 'B.m'],
    ['gets a namesake above it', 'use(() => 1);', '<use callback>', 'use', 'use(() => 0); use', '<use callback>~2'],
    ['has its last character edited', 'const a = () => b => 1', 'a', '1', '2', 'a'],
    ['is deleted', 'function a() {}function b() {}', 'a', 'function a() {}', '', 'a'],
    ['is pasted over', 'function a() {}', 'a', 'function a() {}', '\nfunction a() { 1; }', 'a'],
  ];
  for (const [title, text, name, old, replacement, expected] of cases) {
    it(`that ${title} is known as ${expected}`, () => {
      const functions = (source: string) => listFunctions(parseSource(source, 'a.ts'));
      const change = { rangeOffset: text.indexOf(old), rangeLength: old.length, text: replacement };
      const span = shiftSpan(
        functions(text).find((fn) => fn.name === name)!,
        change,
      );
      assert.equal(nameAfterEdits(span, functions(text.replace(old, replacement))), expected);
    });
  }
});
