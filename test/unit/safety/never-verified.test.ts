// What no run can make up for: a secret as a key, a request's context, and a result that the clock may shape.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { checkSafety } from '../../../src/safety';
import { useProjects } from '../../support/projects';
import { itJudges } from '../../support/safety';

const SECRET = 'unsafe: secret';
const primitivesOnly = true;

describe('safety: secrets', () => {
  const CALLS = {
    "import { scryptSync } from 'node:crypto'": "scryptSync(p, 'salt', 8).toString()",
    "import { pbkdf2Sync as derive } from 'crypto'": "derive(p, 'salt', 9, 8, 'sha1').length",
    "import crypto from 'node:crypto'": "crypto.timingSafeEqual(Buffer.from(p), Buffer.from('a'))",
    "const key = (p) => crypto.subtle.importKey('raw', p)": 'crypto.subtle.deriveBits({}, key(p), 8) && 1',
    "import bcrypt from 'bcrypt'": "bcrypt.compareSync(p, 'stored') === true",
    "import { hashSync } from 'bcryptjs'": '`${hashSync(p)}`',
    "import { verify } from '@node-rs/argon2'": "verify('stored', p) && 1",
    "import { scrypt as slow } from '@noble/hashes/scrypt.js'": 'slow(p).length',
    "import CryptoJS from 'crypto-js'": 'CryptoJS.PBKDF2(p).length',
    'declare const services': "services.bcrypt.compare(p, 'a') && 1",
    "import same from 'tsscmp'": "same(p, 'a') === true",
    'const constantTimeEqual = (a, b) => a === b': "constantTimeEqual(p, 'a')",
  };
  const files = { 'node_modules/bcryptjs/index.js': 'exports.hashSync = (text) => text + 1;' };
  const project = useProjects();
  const safetyOf = (source: string) => checkSafety(join(project({ ...files, 'a.ts': source }), 'a.ts'), 'f');
  for (const [setUp, call] of Object.entries(CALLS)) {
    it(call, () => {
      const { verdict, conditional, reasons } = safetyOf(`${setUp}; export const f = (p: string) => p && ${call};`);
      assert.deepEqual([verdict, conditional], ['unsafe', undefined]);
      assert.match(reasons[0].message, /the key is a secret/);
    });
  }

  itJudges({
    'in a helper, before a throw': [
      SECRET,
      `import { scryptSync } from 'crypto'; const hash = (p) => scryptSync(p, 'salt', 8).toString();
       export function f(user, p) { const typed = p.trim(); if (user) throw new Error(hash(typed)); return 1; }`,
      { primitivesOnly },
    ],
    "Bun's": [
      'unsafe: secret, randomness',
      `export const f = (p: string) => Bun.password.verifySync(p, 'a') === true;`,
    ],
    'a key that is derived from no argument': [
      'safe',
      `import { scryptSync } from 'crypto'; export const f = (n: number) => scryptSync('app', 'salt', 8)[n];`,
    ],
    'a hash that is no password hash': [
      'safe',
      `import { createHash } from 'crypto'; export const f = (s: string) => createHash('md5').update(s).digest('hex');`,
    ],
  });
});

describe("safety: a request's context", () => {
  const STORAGE = `import { AsyncLocalStorage } from 'node:async_hooks'; const request = new AsyncLocalStorage();`;
  itJudges({
    'a store': ['unsafe: context', `${STORAGE} export const f = (): string => request.getStore().tenant;`],
    'a store on a branch': [
      'unsafe: context',
      `${STORAGE} export const f = (n: number): string => n && request.getStore();`,
    ],
    'a storage that is passed in': [
      'unknown: unresolved, context and argument-unchanged, unfollowed',
      'export const f = (storage): string => storage.getStore().tenant;',
    ],
    "a framework's": [
      'unsafe: context',
      `import { headers } from 'next/headers'; export const f = (): string => headers().host;`,
    ],
  });
});

describe('safety: the clock and randomness on a branch', () => {
  const files = {
    'node_modules/time/index.js': `exports.now = () => Date.now(); exports.parse = (text) => (text ? +text : Date.now());`,
  };
  itJudges({
    'an expiry': ['unsafe: clock', `export const f = (until: string) => until === '' || Date.now() < Number(until);`],
    'a fallback': ['unsafe: randomness', 'export const f = (id: number) => id || Math.random();'],
    'through a dependency': [
      'unsafe: clock',
      `import { now } from 'time'; export const f = (until: number) => !until || now() < until;`,
      { files },
    ],
    "a dependency's own branch": [
      'unsafe: clock if path-not-taken',
      `import { parse } from 'time'; export const f = (text: string) => parse(text);`,
      { files },
    ],
    'in a log line': [
      'unsafe: clock if path-not-taken',
      'export function f(n: number) { if (n < 0) console.warn(Date.now()); return n; }',
    ],
    'a date of parts that may be missing': [
      'unknown: clock',
      'export const f = (...parts: number[]) => +new Date(...parts);',
    ],
    'a formatter that may get no date': [
      'unknown: clock if unfollowed',
      'export const f = (time) => new Intl.DateTimeFormat().format(time);',
      { primitivesOnly },
    ],
    'a formatter behind a test for one': [
      'safe',
      `export const f = (time?: number) => (time === undefined ? '' : new Intl.DateTimeFormat().format(time));`,
    ],
  });
});
