import assert from 'node:assert/strict';
import { join } from 'node:path';
import { PLAN_VARIABLE } from '../../../src/protocol/plan';
import type { Settings } from '../../../src/protocol/settings';
import { Attention, Word } from '../../../src/runtime/node/ring';
import { useProjects } from '../../support/projects';
import { Session, assertHas, target } from '../../support/engine';

// Blocks on stdin, as a paused program does: no event loop runs. Each line is evaluated.
const SHELL = `const { readSync, writeSync } = require('fs');
const buffer = Buffer.alloc(9999);
for (let length, step = 1; (length = readSync(0, buffer)); step++) {
  writeSync(1, step + ': ' + JSON.stringify(eval(buffer.toString('utf8', 0, length))) + '\\n');
}`;

// A blocked thread cannot confirm that a command has reached it, so it watches its own queue until that many have.
const awaitCommands = (count: number) => `{
  const { events, commands } = require('worker_threads').getEnvironmentData('${PLAN_VARIABLE}').firstRings;
  const word = (ring, index) => Atomics.load(new Int32Array(ring), index);
  const arrived = () => Buffer.from(commands, ${Word.Count * 4}, word(commands, ${Word.Head}) * 4).toString('utf16le');
  while (arrived().split(/"kind":"(?:settings|clear)"/).length <= ${count});
  const isUnread = () => word(commands, ${Word.Head}) !== word(commands, ${Word.Tail});
  while (isUnread() && !(word(events, ${Word.Attention}) & ${Attention.Commands}));
}`;

describe('a running program', () => {
  const project = useProjects();
  let session: Session;

  async function begin(
    settings: Partial<Settings>,
    code = `let runs = 0; function f(x) { runs++; return x; } ${SHELL}`,
  ) {
    const root = project({ 'main.js': code });
    session = await Session.start(root, { targets: [target(root, 'f', settings)], live: true, previews: true });
    let step = 0;
    let commands = 0;
    return {
      root,
      async evaluate(line: string, result = '') {
        session.child.stdin.write(awaitCommands(commands) + line);
        return session.prints(`${++step}: ${result}`);
      },
      tune(changes: Partial<Settings>) {
        commands++;
        session.run.setTargets([target(root, 'f', Object.assign(settings, changes))]);
      },
      clear() {
        commands++;
        session.run.clear(target(root, 'f'));
      },
    };
  }

  afterEach(async () => {
    session.child.kill();
    await session.end();
  });

  it('is resized and cleared while its thread is blocked', async () => {
    const { evaluate, tune, clear } = await begin({});
    await evaluate('[1, 2, 3, 1].map(f)');
    await session.shows({ hits: 1, misses: 3, currsize: 3 });
    tune({ maxsize: 2 });
    await session.shows({ currsize: 2, maxsize: 2 });
    await evaluate('[3, 1, 2].map(f), runs', '4');
    await session.shows({ hits: 3, misses: 4, currsize: 2 });
    clear();
    await session.shows({ hits: 0, misses: 0, currsize: 0 });
    await evaluate('f(2), runs', '5');
    await session.shows({ hits: 0, misses: 1, currsize: 1 });
  });

  it('has its cache switched off and on, and its key and policy changed', async () => {
    const { evaluate, tune } = await begin({ mode: 'observe', maxsize: 2 });
    await evaluate('f(1), f(1), runs', '2');
    await session.shows({ hits: 1, misses: 1, predicted: true });
    tune({ mode: 'try', key: 'structural' });
    await session.shows({ mode: 'try', hits: 0 });
    await evaluate('f({ a: 1 }), f({ a: 1 }), runs', '3');
    tune({ policy: 'fifo' });
    await session.shows({ policy: 'fifo', hits: 0 });
    await evaluate('[1, 2, 1, 3, 1].map(f), runs', '7');
    await session.shows({ hits: 1, misses: 4 });
  });

  it('takes a choice at the next call, however fast the calls came before', async () => {
    const root = project({ 'main.js': `let runs = 0; function f(x) { runs++; return x; } ${SHELL}` });
    session = await Session.start(root, { targets: [], live: true, loader: { sleeping: [join(root, 'main.js')] } });
    session.child.stdin.write('for (let i = 0; i < 1e5; i++) f(i); runs');
    await session.prints('1: 100000');
    session.run.setTargets([target(root, 'f')]);
    session.child.stdin.write(`${awaitCommands(1)} f(1), f(1), f(1), runs`);
    await session.prints('2: 100001');
    await session.shows({ hits: 2, misses: 1 });
  });

  it('obeys inside an endless loop', async () => {
    const code = 'let runs = 0; function f(x) { runs++; return x; } while (runs < 2) f(1); console.log("free");';
    const { tune } = await begin({}, code);
    await session.shows({ misses: 1 });
    tune({ maxsize: 0 });
    await session.prints('free');
  });

  it('keeps the second entry when a promise from before Clear rejects', async () => {
    const code = `const rejects = []; function f(x) { return new Promise((_, reject) => rejects.push(reject)); }
      process.stdin.on('data', async (line) => console.log(++step + ': ' + (await eval(String(line))))); let step = 0;`;
    const { evaluate, clear } = await begin({}, code);
    await evaluate('void f(1).catch(() => {})');
    await session.shows({ currsize: 1 });
    clear();
    await session.shows({ currsize: 0 });
    await evaluate('void f(1).catch(() => {}), rejects[0](), new Promise(setImmediate)');
    await evaluate('f(1), rejects.length', '2');
    await session.shows({ hits: 1, misses: 1, currsize: 1 });
  });

  it('shows its entries and latest calls', async () => {
    const { evaluate } = await begin({});
    await evaluate('f("a"), f(2), f("a")');
    const { entries, recentCalls } = await session.shows({ calls: 3 });
    assert.deepEqual(entries, [
      { key: '"a"', value: '"a"', hits: 1 },
      { key: '2', value: '2', hits: 0 },
    ]);
    assert.deepEqual(
      recentCalls?.map(({ outcome }) => outcome),
      ['miss', 'miss', 'hit'],
    );
    assertHas(recentCalls?.[1], { args: '2', result: '2', depth: 0 });
  });

  it('needs a restart for a function whose module is loaded', async () => {
    const { root, evaluate } = await begin({}, `function f() {} function g() {} ${SHELL}`);
    await evaluate('f()');
    const asked = ['f', 'g', 'later.js#h'].map((name) => session.run.needsRestart(target(root, name)));
    assert.deepEqual(await Promise.all(asked), [false, true, false]);
  });
});
