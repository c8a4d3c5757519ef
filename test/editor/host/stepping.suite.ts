import assert from 'node:assert/strict';
import { useDebugger, type Step } from './debugger';
import { area, expectCounts, expectStatus, memoscope, open, pathOf } from './memoscope';

const TOOLCHAINS = {
  tsx: { runtimeArgs: ['--import', 'tsx'], args: ['src/main.ts'] },
  tsc: { program: 'out/main.js' },
};

describe('Stepping through a memoized function', () => {
  const debug = useDebugger();

  it('stops in the source at a breakpoint on the closing brace', async () => {
    await memoscope('memoize', area());
    debug().breakAt(area().file, 9);
    await debug().launch(TOOLCHAINS.tsc);
    assert.match((await debug().stopped()).join(' '), /^area\.ts:[89] main\.ts:3$/);
  });

  it('keeps to the source of a function whose probe sleeps', async () => {
    await memoscope('observe', { ...area(), name: 'perimeter' });
    debug().breakAt(pathOf('src/main.ts'), 3);
    await debug().launch(TOOLCHAINS.tsc);
    await debug().stopped();
    const places = [];
    for (let steps = 0; steps < 3; steps++) places.push(await debug().step('stepIn'));
    assert.equal(places.join(' '), 'area.ts:6 area.ts:7 area.ts:8');
  });

  it("lists a JavaScript function's variables in one scope, and leaves the user's blocks apart", async () => {
    const body = 'const half = n / 2;\n{\nconst whole = n;\ndebugger;\n}\nreturn half;';
    await open('blocks.js', `function halve(n) {\n${body}\n}\nhalve(2);\n`, 0);
    await memoscope('observe', { file: pathOf('blocks.js'), name: 'halve' });
    await debug().launch({ program: 'blocks.js' });
    assert.equal((await debug().stopped())[0], 'blocks.js:5');
    assert.deepEqual(await debug().scopes(), ['Block: halve this,whole', 'Local: halve half,n']);
  });

  for (const [toolchain, launch] of Object.entries(TOOLCHAINS)) {
    for (const format of ['commonjs', 'module'] as const) {
      it(`keeps TypeScript's lines and exact figures under ${toolchain}, as ${format}`, async () => {
        await memoscope('memoize', area(format));
        debug().breakAt(pathOf('src/main.ts', format), 3);
        await debug().launch(launch, format);
        assert.equal((await debug().stopped())[0], 'main.ts:3');

        /** tsx's CommonJS reaches an export through a getter, which it maps to line 1. */
        const stepInto = async (): Promise<string> => {
          const place = await debug().step('stepIn');
          return /^(area\.ts:1|main\.ts:\d)$/.test(place) && launch === TOOLCHAINS.tsx ? stepInto() : place;
        };
        const steps = async (...commands: Step[]): Promise<string> => {
          const places = [];
          for (const command of commands) places.push(await debug().step(command));
          return places.join(' ');
        };

        // A miss, a hit, and a miss with a breakpoint in it. Step Into is what would lead into Memoscope's code.
        assert.equal(await stepInto(), 'area.ts:6');
        assert.equal(await steps('stepIn', 'stepIn'), 'area.ts:7 area.ts:8');
        await expectStatus('paused');
        await expectCounts({ hits: 0, misses: 1, currsize: 0 });
        assert.equal(await steps('next', 'next'), 'area.ts:9 main.ts:4');
        assert.equal(await stepInto(), 'area.ts:6');
        assert.equal(await steps('stepIn'), 'main.ts:5');
        await expectCounts({ hits: 1, misses: 1, currsize: 1 });

        await debug().breakInLoaded(area(format).file, 8);
        await debug().resume();
        assert.deepEqual(await debug().stopped(), ['area.ts:8', 'main.ts:5']);
        assert.deepEqual(await debug().scopes(), ['Local: area side,squared,this']);
        assert.equal(await steps('stepIn', 'stepIn'), 'area.ts:9 main.ts:6');
        await expectCounts({ hits: 1, misses: 2, currsize: 2 });

        await debug().resume();
        await debug().ended();
        assert.match(debug().output, /^17 /m);
      });
    }
  }
});
