import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { useProjects } from '../../support/projects';
import { memoscope } from '../../support/cli';

const FILES = {
  'a.js': `require('fs').writeFileSync('ran', '');
    function fib(n) {}
    function* items() {}
    class Disc { area() {} }
    { const twin = () => 1; }
    { const twin = () => 2; }`,
  'broken.ts': 'function f( {',
};

const WRONG_CALLS: Record<string, RegExp> = {
  'rnu -- node a.js': /unknown command 'rnu'\s+\(Did you mean run\?\)/,
  'run -- node a.js': /Name a function with --try or --observe/,
  'run --try a.js#fib': /missing required argument 'COMMAND'/,
  'run --tri a.js#fib -- node a.js': /unknown option '--tri'/,
  'run --try fib -- node a.js': /"fib" is not FILE#NAME or FILE:LINE/,
  'run --try b.js#fib -- node a.js': /There is no file b\.js/,
  'run --try a.js#fob -- node a.js': /no function named "fob"\. Nearest: fib \(line 2\)/,
  'run --try a.js#area -- node a.js': /Nearest: Disc\.area \(line 4\)/,
  'run --try a.js:1 -- node a.js': /no function at line 1\. Nearest: fib/,
  'run --try a.js#twin -- node a.js': /2 functions named "twin"\. Choose one: a\.js:5, a\.js:6/,
  'run --try a.js#items -- node a.js': /generator/,
  'run --try broken.ts#f -- node a.js': /Cannot read broken\.ts: Unexpected token \(1:13\)/,
  'run --try a.js#fib --observe a.js:2 -- node a.js': /both --try and --observe/,
  'run --try a.js#fib --maxsize -1 -- node a.js': /whole number from 0 up/,
  'run --try a.js#fib --maxsize 1.5 -- node a.js': /whole number from 0 up/,
  'run --try a.js#fib --key deep -- node a.js': /identity, structural/,
  'run --try a.js#fib --policy optimal -- node a.js': /lru, fifo, lfu, mru/,
  'run --try a.js#fib --at 1,,2 -- node a.js': /--at.*whole number/,
  'run --try a.js#fib --tolerance 101 -- node a.js': /from 0 to 100/,
  'run --try a.js#fib --json no/out.json -- node a.js': /its folder does not exist/,
  'run --try a.js#fib --json a.js -- node a.js': /name of a source file/,
  'run --try a.js#fib -- no-such-command': /Cannot run no-such-command: there is no such command/,
  'run --try a.js#\x1b[2J -- node a.js': /named "\\u001b\[2J"/,
  'suggest --include= -- node a.js': /A glob cannot be empty/,
  check: /missing required argument 'FN'/,
  'check a.js#fib a.js#fob': /Nearest: fib/,
  'compare a.js#fib': /Put the command after --/,
  'compare -- node a.js': /Name a function before --/,
  'compare a.js#fib --rounds 1 -- node a.js': /from 2 to 1000/,
  'compare a.js#fib -- no-such-command': /there is no such command/,
  'show a.js': /Cannot open a\.js: it is not JSON/,
  'merge a.json': /at least two/,
};

describe('a wrong call exits 2 before anything runs, and names the cause', () => {
  const project = useProjects();
  for (const [call, cause] of Object.entries(WRONG_CALLS)) {
    it(JSON.stringify(call), async () => {
      const root = project(FILES);
      const { code, stdout, stderr } = await memoscope(root, call);
      assert.match(stderr, /^memoscope: /);
      assert.match(stderr, cause);
      assert.deepEqual([code, stdout, readdirSync(root)], [2, '', Object.keys(FILES)]);
    });
  }
});

describe('memoscope --help', () => {
  it('lists the commands and exits 0', async () => {
    const { code, stdout } = await memoscope(__dirname, '--help');
    const commands = [...stdout.matchAll(/^ {2}([a-z]+) /gm)].map(([, name]) => name);
    assert.deepEqual(
      [code, commands.join(' ')],
      [0, 'optimize run suggest audit check apply remove compare show merge diff help'],
    );
  });
});
