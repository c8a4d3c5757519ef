import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import * as vscode from 'vscode';
import { until } from '../../support/editor/until';
import { useDebugger } from './debugger';
import { expectCounts, expectStatus, folder, memoscope, pathOf, state } from './memoscope';

const formatPrice = () => ({ file: pathOf('src/price.ts', 'web'), name: 'formatPrice' });
const chrome = () => JSON.parse(readFileSync(pathOf('.vscode/launch.json', 'web'), 'utf8')).configurations[0];

describe('A page of the Vite example', () => {
  const debug = useDebugger();
  afterEach(async () => {
    for (const execution of vscode.tasks.taskExecutions) execution.terminate();
    await until(() => assert.equal(vscode.tasks.taskExecutions.length, 0));
  });

  it('gets its probes through the preLaunchTask, and is counted, tuned and stepped while paused', async () => {
    await memoscope('memoize', formatPrice());
    debug().breakAt(pathOf('src/main.ts', 'web'), 16);
    await debug().launch(chrome(), 'web');
    assert.equal((await debug().stopped())[0], 'main.ts:16');
    await expectStatus('paused');
    await expectCounts({ hits: 1140, misses: 60, currsize: 60 }, 'formatPrice');
    await memoscope('tune', formatPrice(), { maxsize: 10 });
    await expectCounts({ currsize: 10 }, 'formatPrice');
    assert.equal(await debug().step('next'), 'main.ts:17');
  });

  it('offers to restart a dev server that runs without Memoscope', async () => {
    await debug().launch(chrome(), 'web');
    await memoscope('observe', formatPrice());
    await until(async () => assert.equal((await state()).run?.serverOutside, true));
    await memoscope('restart');
    await expectCounts({ calls: 1200 }, 'formatPrice');
  });

  it('joins the run of a dev server that was launched apart, and steps into a chosen function', async () => {
    await memoscope('observe', formatPrice());
    await debug().launch(
      { runtimeExecutable: 'npm', runtimeArgs: ['run', 'dev'], cwd: folder('web').uri.fsPath },
      'web',
    );
    await until(() => assert.match(debug().output, /Local/));
    const { runs } = await state();
    debug().breakAt(formatPrice().file, 4);
    await debug().launch({ ...chrome(), preLaunchTask: undefined }, 'web');
    assert.deepEqual(await debug().stopped(), ['price.ts:4', 'main.ts:12']);
    await expectCounts({ calls: 1 }, 'formatPrice');
    assert.equal((await state()).runs.length, runs.length);
    assert.doesNotMatch(await debug().step('stepOut'), /runtime/);
  });
});
