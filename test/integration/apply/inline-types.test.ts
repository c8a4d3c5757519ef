import assert from 'node:assert/strict';
import { findApplied } from '../../../src/apply';
import { Workspace } from '../../support/apply';

const TYPES = `export interface Rule { name: string; parent?: Rule }
export type Label = string | Rule;
export declare function give<T>(value?: unknown): T;`;
const PARAMETERS = [
  '',
  'a: Rule',
  'a: Rule | undefined, b: string',
  'a: Label, b?: number',
  'a: unknown',
  'a: Rule, b: number, c = true',
];
const RESULTS = [
  'string',
  'Rule | undefined',
  'Label',
  'number[] | null',
  'Promise<Label>',
  'async Promise<string[]>',
  'T',
];
const FORMS: Record<string, (head: string, async: string) => string> = {
  f: (head, async) => `export ${async}function f${head} {\n  const value = give<never>();\n  return value;\n}`,
  'A.f': (head, async) => `export class A {\n  ${async}f${head} {\n    return give(this);\n  }\n}`,
  'o.f': (head, async) => `export const o = {\n  ${async}f${head} {\n    give(this);\n    return give();\n  },\n};`,
};
const SEEN = {
  keys: { a: ['object'], b: ['string'] },
  results: ['string'],
  longestKey: 1,
  longestResult: 1,
  isOneClosure: true,
};
const SETTINGS = [
  {},
  { maxLength: 9, primitivesOnly: true },
  { maxLength: 9, ttlMs: 5 },
  { per: 'a', maxLength: 9, seen: SEEN },
  { per: 'a', ttlMs: 5 },
  { per: 'a.parent', keyBy: ['a.name'] },
  { per: 'this', maxLength: 9 },
];

describe('inline caches in TypeScript', () => {
  it('compile under strict settings and without `any`, also in an import cycle', () => {
    const workspace = new Workspace({ 'types.ts': TYPES });
    const files: string[] = [];
    for (const [index, result] of RESULTS.entries()) {
      for (const [place, settings] of SETTINGS.entries()) {
        for (const [turn, [name, write]] of Object.entries(FORMS).entries()) {
          const parameters = PARAMETERS[(index + 2 * place + turn) % PARAMETERS.length];
          const lacksOwner = settings.per === 'this' ? name === 'f' : settings.per && !parameters;
          const misfits = (settings.keyBy && parameters.includes('Label')) || (settings.seen && result.includes('[]'));
          if (lacksOwner || misfits) continue;
          const file = `f${files.length}.ts`;
          const head = `${result === 'T' ? '<T extends Rule>' : ''}(${parameters}): ${result.replace('async ', '')}`;
          const cycle = (index + place) % 2 ? `import './${file.replace('.ts', '.js')}';\n` : '';
          const code = write(head, result.startsWith('async') ? 'async ' : '');
          workspace.write(file, `${cycle}import { give, type Label, type Rule } from './types.js';\n\n${code}\n`);
          assert.deepEqual(workspace.apply([`${file}#${name}`], settings as never), [file]);
          assert.equal(findApplied(workspace.read(file), file).length, 1);
          assert.doesNotMatch(workspace.read(file), /\bany\b/);
          files.push(file);
        }
      }
    }
    workspace.tsc('--noEmit', '--module', 'nodenext', '--target', 'es2022', '--noUncheckedIndexedAccess', ...files);
  });
});
