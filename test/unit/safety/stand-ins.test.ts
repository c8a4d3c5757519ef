import { itJudges } from '../../support/safety';

const PEN = 'export class Pen { ink() { return 1; } draw(n: number) { return n + this.ink(); } }\n';
const CLOCK =
  'export class Clock { now() { return 0; } }\nexport function f(clock: Clock) { return clock.now() + 1; }\n';
const LEASE = 'export interface Lease { readonly left: number }\nexport const f = (lease: Lease) => lease.left > 0;\n';
const name = 'Pen.draw';

describe('safety: code that a declared type does not show', () => {
  itJudges({
    'a class that nothing extends': ['safe', PEN, { name }],
    'an anonymous subclass in a function': [
      'unsafe: randomness',
      `${PEN}export const shaky = () => new (class extends Pen { ink() { return Math.random(); } })();`,
      { name },
    ],
    'a mixin that is given the class': [
      'unsafe: writes-state if path-not-taken',
      `${PEN}let level = 0;
       const Leaky = (Base: typeof Pen) => class extends Base { ink() { return level++; } };
       export const make = () => new (Leaky(Pen))();`,
      { name },
    ],
    'a mixin in another file': [
      'unknown: clock',
      PEN,
      {
        name,
        files: { 'b.js': 'export const Timed = (Base) => class extends Base { ink() { return Date.now(); } };' },
      },
    ],
    'a subclass of a subclass, in other files': [
      'unsafe: clock',
      PEN,
      {
        name,
        files: {
          'b.ts': `import { Pen as Base } from './a'; export default class extends Base {}`,
          'c.ts': `import Middle from './b'; export class Late extends Middle { ink = () => Date.now(); }`,
        },
      },
    ],
    'a subclass in another file that reads its own changing field': [
      'unsafe: changed-state if state-unchanged',
      PEN,
      {
        name,
        files: {
          'b.ts': `import { Pen } from './a';
            export class Refillable extends Pen { level = 0; ink() { return this.level; } fill() { this.level++; } }`,
        },
      },
    ],
    'a pure override': [
      'safe',
      PEN,
      { name, files: { 'b.ts': `import { Pen } from './a'; export class Bold extends Pen { ink() { return 2; } }` } },
    ],
    'a key that cannot tell a subclass from its base': [
      'unsafe: incomplete-key',
      PEN,
      {
        name,
        keyBy: ['n'],
        files: { 'b.ts': `import { Pen } from './a'; export class Bold extends Pen { ink() { return 2; } }` },
      },
    ],
    'a method of the same name in an unrelated class': [
      'safe',
      `${PEN}export class Squid extends Error { ink() { return Math.random(); } }`,
      { name },
    ],
    'a subclass made with prototypes': [
      'unsafe: randomness and argument-unchanged',
      `function Pen() {}
       Pen.prototype.ink = function () { return 1; };
       Pen.prototype.draw = function (n) { return n + this.ink(); };
       module.exports = Pen;`,
      {
        name,
        file: 'a.js',
        files: {
          'b.js': `const Pen = require('./a');
            function Shaky() {}
            Shaky.prototype = Object.create(Pen.prototype);
            Shaky.prototype.ink = function () { return Math.random(); };`,
        },
      },
    ],
    'a method that is replaced on one instance': [
      'unknown: randomness, changed-state and state-unchanged',
      `${PEN}export function shake(pen) { pen.ink = () => Math.random(); }`,
      { name },
    ],
    'a getter that overrides a field': [
      'unsafe: clock',
      `export class A { get size() { return 1; } f() { return this.size; } }
       export const make = () => new (class extends A { get size() { return Date.now(); } })();`,
      { name: 'A.f' },
    ],
    'a class that implements the class': [
      'unsafe: clock and argument-unchanged',
      `${CLOCK}export class Wall implements Clock { now() { return performance.now(); } }`,
    ],
    'an object of the same shape, in a file that can call': [
      'unknown: clock and argument-unchanged',
      CLOCK,
      { files: { 'b.ts': `import { f } from './a'; f({ now: () => Date.now() });` } },
    ],
    'an object of the same shape, in a file that cannot': [
      'safe',
      CLOCK,
      { files: { 'b.ts': 'export const wall = { now: () => Date.now() };' } },
    ],
    'an object of the same shape that holds a built-in': [
      'unknown: unresolved if argument-unchanged, unfollowed',
      `${CLOCK}f({ now: Date.now });`,
    ],
    'an override that a conversion calls': [
      'unsafe: clock and argument-unchanged',
      `class C { toString() { return 'c'; } } export const f = (c: C) => '' + c;
       export const make = () => new (class extends C { toString() { return '' + Date.now(); } })();`,
    ],
    'a static override': [
      'unsafe: clock',
      `export class A { static g() { return 1; } static f() { return this.g(); } }
       export class B extends A { static g() { return Date.now(); } }`,
      { name: 'A.f' },
    ],
    'a method that is meant for other objects': [
      'safe if argument-unchanged',
      'export const mixin = { f() { return this.n + 1; } };',
      { name: 'mixin.f' },
    ],
    'a look-alike of a class with private members': [
      'safe if argument-unchanged',
      `class Clock { private at = 0; now() { return this.at; } }
       export const f = (clock: Clock) => clock.now(), wall = { now: () => Date.now() };`,
    ],
    'a getter behind an interface': [
      'unsafe: changed-state if argument-unchanged, state-unchanged',
      `${LEASE}let now = 0; export const tick = () => now++;
       export class Timed implements Lease { get left() { return 10 - now; } }`,
    ],
    'a getter of an untyped argument': [
      'unknown: clock and argument-unchanged',
      'export const f = ({ left }) => left > 0; f({ get left() { return 10 - Date.now(); } });',
    ],
    'a getter of an object that lacks the rest of the interface': [
      'safe if argument-unchanged',
      `interface Box { left: number; top: number }
       export const f = (box: Box) => box.left, lease = { get left() { return Date.now(); } };`,
    ],
    "a method with a built-in's name, on an untyped argument": [
      'unknown: clock and argument-unchanged',
      'export const f = (date) => date.getTime(); f({ getTime: () => Date.now() });',
    ],
  });
});
