import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isAlive } from '../../../src/runs/timing/usage';
import { memoscope, reported } from '../../support/cli';
import { useProjects } from '../../support/projects';

const LISTEN = `const f = (n) => n + 1;
  function listen() {
    const server = require('http').createServer((_, response) => response.end(f(1) + ''));
    server.listen(0, '127.0.0.1', () => require('fs').appendFileSync('.cache/servers', server.address().port + ' ' + process.pid + '\\n'));
  }`;
const LOAD = `const [port] = require('fs').readFileSync('.cache/servers', 'utf8').trim().split('\\n').at(-1).split(' ');
  require('http').get('http://127.0.0.1:' + port, (response) => response.pipe(process.stdout));`;

describe('a server under a load', () => {
  const project = useProjects();
  const withLoad = (files) => project({ 'load.js': LOAD, '.cache/servers': '', ...files });
  const call = (entry) => [
    'compare',
    'a.js#f',
    '--rounds',
    '2',
    '--load',
    'node load.js',
    '--json',
    'out.json',
    '--',
    'node',
    entry,
  ];
  const pidsIn = (root) => readFileSync(join(root, '.cache/servers'), 'utf8').match(/\d+$/gm)!.map(Number);

  it('gets the load at the port that it uses, although another opens first', async () => {
    const root = withLoad({
      'a.js': `${LISTEN} require('net').createServer().listen(0, '127.0.0.1'); setTimeout(listen, 1000);`,
    });
    const { report } = await reported(root, call('a.js'));
    assert.deepEqual([report.functions[0].calls, report.comparison!.exitCode, pidsIn(root).length], [1, 'equal', 5]);
  });

  it('is stopped after each run if it has detached, even from a command that has ended', async () => {
    const root = withLoad({
      'a.js': `${LISTEN} listen();`,
      'start.js': `require('child_process').spawn(process.execPath, ['a.js'], { detached: true, stdio: 'ignore' }).unref();`,
    });
    const { report } = await reported(root, call('start.js'));
    assert.deepEqual([report.comparison!.stdout, pidsIn(root).length, pidsIn(root).filter(isAlive)], ['equal', 5, []]);
  });

  it('is an error, with the output, if the load fails or the command crashes', async () => {
    const failing = withLoad({ 'a.js': `${LISTEN} listen();`, 'load.js': `${LOAD} process.exitCode = 3;` });
    const load = await memoscope(failing, call('a.js'));
    assert.match(load.stderr, /Without any cache, the load ended with exit code 3/);
    const crashing = project({ 'a.js': `const f = (n) => n; f(1); f(1); throw new Error('no input');` });
    const command = await memoscope(crashing, 'compare a.js#f -- node a.js');
    assert.match(command.stderr, /Without any cache, the command ended with exit code 1[^]*no input/);
    assert.deepEqual([load.code, command.code], [1, 1]);
  });
});
