import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import { useDebugger } from './debugger';
import { area, expectCounts, expectStatus, memoscope, pathOf } from './memoscope';

const TOOLCHAINS = {
  tsx: { runtimeArgs: ['--import', 'tsx'], args: ['src/main.ts'] },
  tsc: { program: 'out/main.js' },
};

describe('Stepping through a memoized function', () => {
  const debug = useDebugger();

  for (const [toolchain, launch] of Object.entries(TOOLCHAINS)) {
    for (const format of ['commonjs', 'module'] as const) {
      it(`keeps TypeScript's lines and exact figures under ${toolchain}, as ${format}`, async () => {
        await memoscope('memoize', area(format));
        debug().breakAt(area(format).file, 7);
        await debug().launch(launch, format);

        assert.deepEqual(await debug().stopped(), ['area.ts:7', 'main.ts:3']);
        await expectStatus('paused');
        await expectCounts({ hits: 0, misses: 1, currsize: 0 });
        vscode.debug.removeBreakpoints(vscode.debug.breakpoints);

        // Step Into at every point is what would lead into Memoscope's code, through a miss, a hit and a miss.
        const visited: string[] = [];
        while (visited.at(-1) !== 'main.ts:6') {
          visited.push(await debug().step('stepIn'));
          assert.match(visited.at(-1)!, /^(area\.ts:[6-9]|main\.ts:[3-6])$/, `Stepped through ${visited}`);
        }
        const statements = visited.filter((place, index) => /:[4578]$/.test(place) && place !== visited[index - 1]);
        assert.deepEqual(statements, ['area.ts:8', 'main.ts:4', 'main.ts:5', 'area.ts:7', 'area.ts:8'], `${visited}`);
        await expectCounts({ hits: 1, misses: 2, currsize: 2 });

        await debug().resume();
        await debug().ended();
        assert.match(debug().output, /^17 /m);
      });
    }
  }
});
