import assert from 'node:assert/strict';
import { join } from 'node:path';
import { SafetyThread, limitsAfter } from '../../../src/safety/client';
import { useProjects } from '../../support/projects';

const DIST = join(__dirname, '../../../dist');
const PURE = 'export const f = (n: number) => n + 1;';
const HUGE = `export const f = () => [${'{ a: [1, 2] },'.repeat(300_000)}].length;`;

describe('the safety thread', () => {
  const project = useProjects();
  let thread: SafetyThread;
  afterEach(() => thread?.close());

  it('loses only the verdict for which it runs out of memory', async () => {
    const root = project({ 'huge.ts': HUGE, 'pure.ts': PURE });
    thread = new SafetyThread(DIST, { heapLimitMb: 48, timeoutMs: 60_000 });
    const [huge, pure] = await Promise.all(
      ['huge.ts', 'pure.ts'].map((file) => thread.check({ file: join(root, file), name: 'f' })),
    );
    assert.deepEqual([huge.verdict, huge.reasons[0].message], ['unknown', 'The check ran out of memory.']);
    assert.equal(pure.verdict, 'safe');
  });

  it('gets less time and memory where its process has used some', () => {
    assert.deepEqual(limitsAfter(0, 60), { timeoutMs: 9000, heapLimitMb: 720 });
    assert.deepEqual(limitsAfter(1520, 300), { timeoutMs: 7500, heapLimitMb: 520 });
    assert.deepEqual(limitsAfter(60_000, 2000), { timeoutMs: 4500, heapLimitMb: 360 });
  });

  it('answers when its time is up', async () => {
    thread = new SafetyThread(DIST, { timeoutMs: 1 });
    const fn = { file: join(project({ 'a.ts': HUGE }), 'a.ts'), name: 'f' };
    assert.match((await thread.check(fn)).reasons[0].message, /did not finish within 0.001 s/);
    assert.deepEqual(await thread.describe(fn), {});
  });

  it('answers open questions when it is closed, and can be asked again', async () => {
    thread = new SafetyThread(DIST, { timeoutMs: 60_000 });
    const fn = { file: join(project({ 'a.ts': PURE }), 'a.ts'), name: 'f' };
    const open = [thread.check(fn), thread.check(fn)];
    await Promise.resolve();
    thread.close();
    for (const { reasons } of await Promise.all(open)) assert.match(reasons[0].message, /cancelled/);
    assert.equal((await thread.check(fn)).verdict, 'safe');
  });

  it('cancels single questions, under way or waiting, and answers the others', async () => {
    thread = new SafetyThread(DIST, { timeoutMs: 60_000 });
    const fn = { file: join(project({ 'a.ts': PURE }), 'a.ts'), name: 'f' };
    const canceller = new AbortController();
    const open = [thread.check(fn, {}, canceller.signal), thread.check(fn), thread.check(fn, {}, canceller.signal)];
    await Promise.resolve();
    canceller.abort();
    const verdicts = (await Promise.all(open)).map(({ verdict }) => verdict);
    assert.deepEqual(verdicts, ['unknown', 'safe', 'unknown']);
  });

  it('answers when its bundle is missing', async () => {
    thread = new SafetyThread(project({}));
    assert.match((await thread.check({ file: 'a.ts', name: 'f' })).reasons[0].message, /The check failed/);
  });

  it('reads unsaved text after a refresh', async () => {
    thread = new SafetyThread(DIST, { timeoutMs: 60_000 });
    const fn = { file: join(project({ 'a.ts': PURE }), 'a.ts'), name: 'f' };
    const before = thread.check(fn);
    thread.refresh({ [fn.file]: 'export const f = () => Date.now();' });
    assert.deepEqual([(await before).verdict, (await thread.check(fn)).verdict], ['safe', 'unsafe']);
  });
});
