import { applyPatch, parsePatch } from 'diff';
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { readReport } from '../../../src/reports';
import { CLI, Workspace } from '../../support/apply';

const TWICE = '// é\r\nexport function twice(x: number): number {\r\n\treturn x * 2;\r\n}\r\n';

function memoscope(workspace: Workspace, ...args: string[]) {
  return spawnSync(process.execPath, [CLI, ...args], { cwd: workspace.root, encoding: 'utf8' });
}

describe('memoscope apply and remove', () => {
  it('print a patch that is what --write then does', () => {
    const workspace = new Workspace({ 'a.ts': TWICE });
    const { stdout, status } = memoscope(workspace, 'apply', 'a.ts:2', '--maxsize', '8', '--cache', 'small');
    assert.deepEqual([status, readdirSync(workspace.root), workspace.read('a.ts')], [0, ['a.ts'], TWICE]);
    memoscope(workspace, 'apply', 'a.ts#twice', '--maxsize', '8', '--cache', 'small', '--write');
    const [source, helper] = parsePatch(stdout);
    assert.equal(applyPatch(TWICE, source), workspace.read('a.ts'));
    assert.equal(applyPatch('', helper), workspace.read('memoize.ts'));
  });

  it('keep encodings, byte-order marks, modes and links', () => {
    const files = {
      'bom.ts': Buffer.from(`\uFEFF${TWICE}`),
      'latin1.ts': Buffer.from(TWICE, 'latin1'),
      'utf16.ts': Buffer.from(`\uFEFF${TWICE}`, 'utf16le'),
    };
    const workspace = new Workspace(files);
    chmodSync(workspace.path('bom.ts'), 0o751);
    symlinkSync('utf16.ts', workspace.path('link.ts'));
    const specs = ['bom.ts#twice', 'latin1.ts#twice', 'link.ts#twice'];
    assert.equal(memoscope(workspace, 'apply', ...specs, '--maxsize', 'unbounded', '--write').status, 0);
    assert.match(readFileSync(workspace.path('utf16.ts'), 'utf16le'), /^\uFEFFconst .* new Map.*é/s);
    assert.equal(memoscope(workspace, 'remove', ...specs, '--write').status, 0);
    for (const [file, bytes] of Object.entries(files)) assert.deepEqual(readFileSync(workspace.path(file)), bytes);
    assert.equal(statSync(workspace.path('bom.ts')).mode & 0o777, 0o751);
    assert.ok(lstatSync(workspace.path('link.ts')).isSymbolicLink());
  });

  it('keep the key and the policy when only the size is given again', () => {
    const workspace = new Workspace({ 'a.ts': TWICE });
    memoscope(workspace, 'apply', 'a.ts#twice', '--maxsize', '8', '--key', 'structural', '--policy', 'fifo', '--write');
    memoscope(workspace, 'apply', 'a.ts#twice', '--maxsize', '9', '--write');
    assert.match(workspace.read('a.ts'), /new MemoCache\({ maxsize: 9, key: structuralKey, policy: Fifo }\)/);
  });

  it('leave a function that `run` shows with its own settings, and tunes', () => {
    const workspace = new Workspace({
      'a.js': `const half = (x) => x / 2;
        function twice(x) { return x * 2; }
        for (const x of [1, 2, 1, 1]) half(twice(x));
        console.log(half.cacheInfo().hits);`,
    });
    memoscope(
      workspace,
      'apply',
      'a.js#half',
      'a.js#twice',
      '--cache',
      'small',
      '--maxsize',
      '1',
      '--policy',
      'fifo',
      '--write',
    );
    const counts = (mode: string, ...flags: string[]): unknown[] => {
      const call = [mode, 'a.js#half', mode, 'a.js#twice', ...flags, '--json', 'out.json', '--', 'node', 'a.js'];
      const { stdout } = memoscope(workspace, 'run', ...call);
      const { functions } = readReport(workspace.path('out.json'));
      return [stdout, ...functions.map((fn) => `${fn.policy} ${fn.maxsize}: ${fn.hits}h ${fn.misses}m`)];
    };
    assert.deepEqual(counts('--observe', '--maxsize', '2'), ['1\n', 'fifo 1: 1h 3m', 'fifo 1: 1h 3m']);
    assert.deepEqual(counts('--try'), ['1\n', 'fifo 1: 1h 3m', 'fifo 1: 1h 3m']);
    assert.deepEqual(counts('--try', '--maxsize', '2'), ['2\n', 'fifo 2: 2h 2m', 'fifo 2: 2h 2m']);
    const { status, stderr } = memoscope(workspace, 'compare', 'a.js#half', '--', 'node', 'a.js');
    assert.equal(status, 2);
    assert.match(stderr, /has a cache in its source/);
  });

  it('need --force for an unsafe function', () => {
    const text = 'export const roll = (sides: number) => Math.random() * sides;\n';
    const workspace = new Workspace({ 'a.ts': text });
    const call = ['apply', 'a.ts#roll', '--maxsize', '8', '--write'];
    const { status, stderr } = memoscope(workspace, ...call);
    assert.deepEqual([status, workspace.read('a.ts')], [2, text]);
    assert.match(stderr, /unsafe.*a\.ts:1.*--force/s);
    assert.equal(memoscope(workspace, ...call, '--force').status, 0);
    assert.match(workspace.read('a.ts'), /computeRoll\(/);
  });

  it('write a function that only conditions stand against, with those and without --force', () => {
    const text = 'export function twice(n: number) {\n  if (n === 7) console.log(n);\n  return [2 * n];\n}\n';
    const workspace = new Workspace({ 'a.ts': text });
    const { status, stderr } = memoscope(workspace, 'apply', 'a.ts#twice', '--maxsize', '8', '--write');
    assert.equal(status, 0);
    assert.match(stderr, /safety: safe if…[^]*path-not-taken/);
    assert.doesNotMatch(stderr, /unsafe/);
    assert.match(workspace.read('a.ts'), /\/\/ Assumes that/);
  });

  it('change no file when one cannot be written', () => {
    const files = { 'a.ts': Buffer.from(TWICE), 'b.ts': Buffer.from(TWICE, 'latin1') };
    const workspace = new Workspace(files);
    const { status, stderr } = memoscope(
      workspace,
      'apply',
      'a.ts#twice',
      'b.ts#twice',
      '--maxsize',
      '8',
      '--helper',
      '缓存.ts',
      '--write',
    );
    assert.match(stderr, /No file was changed\. The encoding of .*b\.ts cannot hold the new text/);
    assert.deepEqual([status, readdirSync(workspace.root), workspace.read('a.ts')], [1, ['a.ts', 'b.ts'], TWICE]);
  });

  it('exit 2 for a wrong call, and name the cause', () => {
    const workspace = new Workspace({ 'a.ts': `${TWICE}function* items() {}` });
    const calls: [string[], RegExp][] = [
      [['apply', 'a.ts#twice'], /--maxsize/],
      [['apply', 'a.ts#twice', '--maxsize', '1.5'], /whole number/],
      [['apply', 'a.ts#twise', '--maxsize', '1'], /Nearest: twice/],
      [['apply', 'a.ts#twice', 'a.ts#items', '--maxsize', '1', '--force', '--write'], /generator/],
      [['remove', 'a.ts#twice'], /not memoized/],
    ];
    for (const [args, cause] of calls) {
      const { status, stderr } = memoscope(workspace, ...args);
      assert.equal(status, 2);
      assert.match(stderr, cause);
    }
    assert.deepEqual(readdirSync(workspace.root), ['a.ts']);
  });

  it('keep control characters of the source out of a terminal, and in a patch', () => {
    const source = TWICE.replace('é', '\x1b[2J\f');
    const workspace = new Workspace({ 'a.ts': source, 'terminal.cjs': 'process.stdout.isTTY = true;' });
    const args = ['apply', 'a.ts#twice', '--maxsize', '8'];
    const shown = spawnSync(process.execPath, ['-r', './terminal.cjs', CLI, ...args], { cwd: workspace.root });
    assert.match(String(shown.stdout), /\/\/ \\u001b\[2J/);
    const [patch] = parsePatch(memoscope(workspace, ...args).stdout);
    memoscope(workspace, ...args, '--write');
    assert.equal(applyPatch(source, patch), workspace.read('a.ts'));
  });
});
