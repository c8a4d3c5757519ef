import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import { until } from '../../support/editor/until';
import { useDebugger } from './debugger';
import { area, expectCounts, expectStatus, memoscope, open, pathOf, setSleepingProbes, state, view } from './memoscope';

describe('A running program', () => {
  const debug = useDebugger();

  it('reports and is tuned inside a loop that never yields', async () => {
    await memoscope('memoize', area());
    await debug().launch({ program: 'out/busy.js' });
    await expectCounts({ misses: 10, currsize: 10 });

    await memoscope('tune', area(), { maxsize: 4 });
    await expectCounts({ maxsize: 4, currsize: 4 });
    await memoscope('clear', area());
    // Ten keys in a cycle never hit a cache of four.
    await expectCounts({ hits: 0, currsize: 4 });
    await memoscope('tune', area(), { policy: 'mru' });
    await until(async () => assert.ok((await view()).report!.hits! > 0));
    await memoscope('tune', area(), { mode: 'observe' });
    await expectCounts({ mode: 'observe' });
  });

  it('stops at every Pause, though it spends its time in the probe, which the debugger skips', async () => {
    await memoscope('memoize', area());
    await debug().launch({ program: 'out/tight.js' });
    await expectCounts({ misses: 10 });
    for (let pauses = 0; pauses < 4; pauses++) {
      // Pause goes to the session that has the focus, which must not be Memoscope's thread.
      await vscode.commands.executeCommand('workbench.action.debug.pause');
      assert.match((await debug().stopped())[0], /^(tight|area)\.ts:/);
      await expectStatus('paused');
      await debug().resume();
      await expectStatus('running');
    }
  });

  it('changes its kind of key, and shows what is inside its cache', async () => {
    const volume = { ...area(), name: 'volume' };
    await memoscope('memoize', volume);
    await debug().launch({ program: 'out/boxes.js' });
    await until(async () => assert.equal((await view('volume')).report?.recommendation?.key, 'structural'));
    await expectCounts({ hits: 0 }, 'volume');

    await memoscope('useRecommended', volume);
    await expectCounts({ key: 'structural', maxsize: 1, currsize: 1 }, 'volume');
    await until(async () => {
      const { entries, recentCalls } = (await view('volume')).report!;
      assert.deepEqual(
        entries!.map(({ key, value }) => [key, value]),
        [['{side: 2}', '8']],
      );
      assert.equal(recentCalls!.at(-1)!.outcome, 'hit');
    });
  });

  it('is profiled, and takes a suggestion as a trial without a restart', async () => {
    await memoscope('suggest', 'Boxes');
    const name = 'volume';
    await until(async () => {
      const suggestion = (await state()).suggestions.find((fn) => fn.name === name);
      assert.equal(suggestion?.report?.recommendation?.key, 'structural');
    });
    const sessions = debug().started.length;
    await memoscope('memoize', { ...area(), name });
    await expectCounts({ mode: 'try', key: 'structural', misses: 1, predicted: undefined }, name);
    assert.equal((await view(name)).needsRestart, false);
    assert.equal(debug().started.length, sessions);
  });

  it('takes a function of an open file at its next call, without a restart', async () => {
    const calls = 'twice(1);\ndebugger;\ntwice(1);\ntwice(1);\n';
    await open('later.js', `function twice(n) {\n  return 2 * n;\n}\n${calls}`, 0);
    await memoscope('observe', area());
    await debug().launch({ program: 'later.js' });
    await debug().stopped();
    await memoscope('memoize', { file: pathOf('later.js'), name: 'twice' });
    await expectCounts({ mode: 'try' }, 'twice');
    await debug().resume();
    await expectStatus('ended');
    await expectCounts({ hits: 1, misses: 1 }, 'twice');
  });

  it('is restarted in one step for a function that was chosen too late', async () => {
    await setSleepingProbes(false);
    debug().breakAt(pathOf('src/main.ts'), 6);
    await debug().launch({ program: 'out/main.js' });
    await debug().stopped();
    await memoscope('memoize', area());
    assert.equal((await view()).needsRestart, true);

    await memoscope('restart');
    await debug().stopped();
    await expectCounts({ hits: 1, misses: 2 });
    assert.equal((await view()).needsRestart, false);

    await memoscope('observe', { ...area(), name: 'perimeter' });
    await until(async () => assert.equal((await view('perimeter')).needsRestart, true));
    await vscode.commands.executeCommand('workbench.action.debug.restart');
    await debug().stopped();
    await expectCounts({ calls: 3, hits: 1, misses: 2 });
    assert.equal((await view('perimeter')).needsRestart, false);
  });

  it("keeps the focus from Memoscope's thread, which runs on while it is paused and ends with it", async () => {
    await memoscope('memoize', area());
    debug().breakAt(pathOf('src/main.ts'), 6);
    await debug().launch({ program: 'out/main.js' });
    await debug().stopped();
    await expectCounts({ hits: 1, misses: 2 });
    assert.match(vscode.debug.activeDebugSession!.name, /main\.js/);

    await memoscope('tune', area(), { maxsize: 1 });
    await expectCounts({ currsize: 1 });
    await debug().resume();
    await debug().ended();
  });
});
