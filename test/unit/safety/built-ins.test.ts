import assert from 'node:assert/strict';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { createContext, runInContext, type Context } from 'node:vm';
import { createSafetyChecker } from '../../../src/safety';
import { useProjects } from '../../support/projects';

const RECEIVERS = [
  ...[`'a1b'`, '[3, 1, 2]', '({ a: 1 })', '/a/g', 'new Map([[1, 2]])', 'new Set([1])', 'new Date(0)'],
  ...['new Uint8Array([3, 1, 2])', `new URLSearchParams('b=1&a=2')`, 'Object', 'Array', 'JSON', 'Reflect', 'Math'],
];
const ARGUMENTS = [
  '',
  '0, 1',
  'counting',
  '0, counting',
  'counting, counting',
  'count',
  '[1], count',
  'lazy',
  `shared, 'a', {}`,
];
const STATE = `let n = 0;
  const count = () => n++, counting = { toString: () => String(n++ % 2), valueOf: () => n++ % 2 };
  const lazy = { get a() { return n++; } }, shared = { b: 1 };`;

function methodsOf(value: object): string[] {
  const holders = [Object(value)];
  for (const holder of holders) if (Object.getPrototypeOf(holder)) holders.push(Object.getPrototypeOf(holder));
  return holders.flatMap((holder) =>
    Object.entries(Object.getOwnPropertyDescriptors(holder))
      .filter(([name, { value }]) => name !== 'constructor' && typeof value === 'function')
      .map(([name]) => name),
  );
}

function changesState(realm: Context, setup: string, call: string): boolean {
  const { run, state } = runInContext(
    `{ ${setup} ({ run: () => ${call}, state: () => [n, shared, receiver] }); }`,
    realm,
  );
  const before = inspect(state());
  try {
    Promise.resolve(run()).catch(() => {});
  } catch {
    return false;
  }
  return inspect(state()) !== before;
}

describe("safety: the engine's own built-ins", () => {
  const project = useProjects();

  for (const receiver of RECEIVERS) {
    it(`calls no method of ${receiver} safe that is seen to change state`, () => {
      const setup = `${STATE} const receiver = ${receiver};`;
      // Some calls change the built-ins themselves.
      const realm = createContext({ URLSearchParams });
      const calls = methodsOf(runInContext(receiver, realm))
        .flatMap((name) => ARGUMENTS.map((list) => `receiver.${name}(${list})`))
        .filter((call) => changesState(realm, setup, call));
      const root = project({});
      const isSafe = (call: string): boolean => {
        const readFile = (): string => `${setup} export function f() { ${call}; return 1; }`;
        return createSafetyChecker({ root, readFile }).check(join(root, 'a.js'), 'f').verdict === 'safe';
      };
      assert.ok(calls.length > 0);
      assert.deepEqual(calls.filter(isSafe), []);
    });
  }
});
