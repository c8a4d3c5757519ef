import assert from 'node:assert/strict';

import * as vscode from 'vscode';
import { until } from '../../support/editor/until';
import { useDebugger } from './debugger';
import { memoscope, open, state } from './memoscope';

const FAILING = `const dive = (depth) => { if (depth === 0) throw Object.assign(new RangeError('first'), [...'abcdefghijklmnop']); dive(depth - 1); };
dive(20);
`;

async function cause(): Promise<string> {
  const optimization = (await state()).run?.optimization;
  assert.ok(optimization?.status === 'failed', JSON.stringify(optimization));
  return optimization.cause;
}

describe('Optimize', () => {
  useDebugger();

  it('names the error of a command that fails, and saves edited files when it runs again', async () => {
    const editor = await open('failing.js', FAILING, 0);
    await memoscope('optimize', 'node failing.js');
    assert.match(await cause(), /^RangeError: first$/m);
    await editor.edit((edit) => edit.insert(new vscode.Position(0, 0), "throw new TypeError('second');\n"));
    await memoscope('restart');
    assert.match(await cause(), /^TypeError: second$/m);
  });

  it('says that a mistyped command is not found', async () => {
    await open('failing.js', FAILING, 0);
    await memoscope('optimize', 'nodde failing.js');
    assert.match(await cause(), /command not found/);
  });

  it('says what it waits for while the first run does not end', async () => {
    await open('endless.js', 'setInterval(() => {}, 100);\n', 0);
    const search = memoscope('optimize', 'node endless.js');
    await until(async () => {
      const optimization = (await state()).run?.optimization;
      assert.match(optimization?.status === 'running' ? optimization.message : '', /must end by itself/);
    });
    await memoscope('stopTiming');
    await search;
  });
});
