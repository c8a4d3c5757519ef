// The collector's own socket, given a wrong token and damaged frames.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { Run } from '../../../src/runs/run';
import { Event, RECORD_BYTES, RING_BYTES } from '../../../src/protocol/events';
import { PLAN_VARIABLE, type Plan } from '../../../src/protocol/plan';
import { useProjects } from '../../support/projects';
import { DIST, target } from '../../support/engine';

const words = (...values: number[]) => Buffer.from(Int32Array.from(values).buffer);
const frame = (thread: number, body: Buffer) => Buffer.concat([words(thread, body.length), body]);

function message(value: unknown): Buffer {
  const text = JSON.stringify(value);
  const body = Buffer.alloc(Math.ceil((2 * text.length) / RECORD_BYTES) * RECORD_BYTES);
  body.write(text, 'utf16le');
  return Buffer.concat([words(Event.Message, text.length, 0, 0), body]);
}

describe('the channel', () => {
  const project = useProjects();
  let run: Run;
  let plan: Plan;
  let planFile: string;
  let greeting: Buffer;
  const oneCall = words(Event.Enter, 1, 1, -1, Event.Exit, 0, 0, 0);

  async function send(token: string, ...frames: Buffer[]): Promise<void> {
    const socket = connect(plan.socket).on('error', () => {});
    socket.end(Buffer.concat([frame(0, Buffer.from(token)), ...frames])).resume();
    await new Promise((closed) => socket.on('close', closed));
  }

  beforeEach(async () => {
    const root = project({ 'main.js': 'function f() {}' });
    const chosen = target(root, 'f', { mode: 'observe' });
    run = await Run.start(DIST, { root, targets: [chosen], live: true, previews: true });
    planFile = run.environment()[PLAN_VARIABLE];
    plan = JSON.parse(readFileSync(planFile, 'utf8'));
    const info = { file: chosen.file, name: 'f', line: 1, labels: [], isAsync: false, asyncInSource: false };
    greeting = Buffer.concat([
      message({ kind: 'hello', origin: 0, revision: 0 }),
      message({ kind: 'function', probe: 0, info }),
    ]);
  });
  afterEach(() => run.finish());

  it('lies in a private folder, which goes with the run', async () => {
    if (process.platform !== 'win32') assert.equal(statSync(dirname(planFile)).mode & 0o077, 0);
    await run.finish();
    assert.equal(existsSync(dirname(planFile)), false);
  });

  it('counts only those who know the token', async () => {
    for (const token of [plan.token, plan.token.replace(/./, '!'), 'short'])
      await send(token, frame(1, greeting), frame(1, oneCall));
    assert.equal((await run.finish()).functions[0].calls, 1);
  });

  it('refuses a frame above its limit, and says that calls are missing', async () => {
    await send(plan.token, frame(1, greeting), words(1, RING_BYTES + RECORD_BYTES));
    assert.match((await run.finish()).notes![0], /the limit is \d+\. Its later calls are missing/);
  });

  it('lives through seeded nonsense', async () => {
    const small = fc.integer({ min: -1, max: 3 });
    const header = fc.tuple(fc.integer({ min: 1, max: 9 }), fc.nat(15)).map(([type, flags]) => type | (flags << 4));
    const record = fc.oneof(
      {
        weight: 60,
        arbitrary: fc.tuple(header, fc.oneof(small, fc.integer()), small, small).map((list) => words(...list)),
      },
      { weight: 1, arbitrary: fc.uint8Array({ minLength: 16, maxLength: 16 }).map((bytes) => Buffer.from(bytes)) },
      { weight: 1, arbitrary: fc.jsonValue().map(message) },
    );
    const failure = once(run, 'failure').then(([error]) => assert.fail(error));
    for (const records of fc.sample(fc.array(record, { maxLength: 60, size: 'max' }), { seed: 20_263, numRuns: 300 })) {
      await send(plan.token, frame(1, Buffer.concat([greeting, ...records])));
    }
    const report = await Promise.race([run.finish(), failure]);
    assert.ok(report.functions[0].calls! > 100);
  });
});
