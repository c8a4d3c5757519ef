import assert from 'node:assert/strict';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { useProjects } from '../../support/projects';
import { DRIVE_C, memoscopeOnWindows, windowsNode } from '../../support/wine';

const PREFIX = "it's a project ";
const crlf = (text) => text.replaceAll('\n', '\r\n');
const LIB = crlf(`function weigh(n) {
  let sum = 0;
  for (let i = 0; i < 1e6; i++) sum = (sum + i * n) % 1000003;
  return sum;
}
const sizes = new Map();
function sizeOf(word) {
  if (!sizes.has(word)) sizes.set(word, Buffer.byteLength(word));
  return sizes.get(word);
}
module.exports = { weigh, sizeOf };
`);
const FILES = {
  'package.json': '{ "private": true }',
  'src/lib.js': LIB,
  'main.js': crlf(`const { weigh, sizeOf } = require('./src/lib.js');
let total = 0;
for (let i = 0; i < 100; i++) total += weigh(i % 5) + sizeOf('w' + (i % 2));
console.log(total);
`),
  'workers.js': `new (require('node:worker_threads').Worker)(__dirname + '/main.js');`,
  'start.cmd': crlf('@node "%~dp0workers.js"\n'),
};

describe("the command line on Windows's Node, under Wine", function () {
  this.timeout(600_000);
  const project = useProjects(PREFIX);
  const copies: string[] = [];
  after(() => copies.forEach((folder) => rmSync(folder, { recursive: true })));
  const onDriveOfTemp = () => {
    copies.push(mkdtempSync(join(DRIVE_C, PREFIX)));
    cpSync(project(FILES), copies.at(-1)!, { recursive: true });
    return copies.at(-1)!;
  };
  const onOtherDrive = () => project(FILES);
  const libIn = (root) => readFileSync(join(root, 'src/lib.js'), 'utf8');

  it('counts exactly in a worker behind a .cmd shim, and calls no computing waiting', async () => {
    const line = 'run --observe src\\lib.js#weigh --json out.json -- start.cmd';
    const { code, stdout, report } = await memoscopeOnWindows(onOtherDrive(), line);
    const [{ file, hits, misses, recommendation }] = report().functions;
    assert.match(stdout, /^\d+\s*$/);
    assert.deepEqual([code, file, hits, misses, recommendation!.waitingMs], [0, 'src/lib.js', 95, 5, undefined]);
  });

  it('suggests, checks and audits', async () => {
    const root = onDriveOfTemp();
    const first = async (line) => (await memoscopeOnWindows(root, line)).report().functions[0];
    assert.equal((await first('suggest --json out.json -- node main.js')).name, 'weigh');
    assert.equal((await first('check src/lib.js#weigh --json out.json')).safety!.verdict, 'safe');
    const { name, hits, misses } = await first('audit --json out.json -- node main.js');
    assert.deepEqual([name, hits, misses], ['sizes', 98, 2]);
  });

  it('applies and removes a cache, and keeps the line ends', async () => {
    const root = onOtherDrive();
    const { stdout } = await windowsNode(root, ['main.js']);
    await memoscopeOnWindows(root, 'apply src/lib.js#weigh --maxsize 8 --write');
    assert.match(libIn(root), /computeWeigh/);
    assert.doesNotMatch(libIn(root), /(?<!\r)\n/);
    assert.equal((await windowsNode(root, ['main.js'])).stdout, stdout);
    await memoscopeOnWindows(root, 'remove src/lib.js#weigh --write');
    assert.equal(libIn(root), LIB);
  });

  for (const [where, make] of Object.entries({ 'the drive of TEMP': onDriveOfTemp, 'another drive': onOtherDrive })) {
    it(`compares a cache with a helper on ${where}`, async () => {
      const line = 'compare src/lib.js#weigh --cache small --rounds 2 --json out.json -- node main.js';
      const { stdout, stderr, exitCode } = (await memoscopeOnWindows(make(), line)).report().comparison!;
      assert.deepEqual([stdout, stderr, exitCode], ['equal', 'equal', 'equal']);
    });
  }

  it('optimizes, and blames no cache for the drive', async () => {
    const root = onOtherDrive();
    const { stdout } = await windowsNode(root, ['main.js']);
    const { code, report } = await memoscopeOnWindows(root, 'optimize --write --json out.json -- node main.js');
    const { kept, refused } = report().optimization!;
    // Whether the gain stands clear of the noise depends on the machine.
    const timed = [...kept, ...refused.filter(({ why }) => why === 'no-gain' || why === 'not-timed')];
    assert.deepEqual([code, timed.map(({ name }) => name)], [0, ['weigh']]);
    assert.equal((await windowsNode(root, ['main.js'])).stdout, stdout);
  });
});
