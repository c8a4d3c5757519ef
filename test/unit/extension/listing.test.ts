import assert from 'node:assert/strict';
import { resolve } from 'node:path';
import { joinFunctions } from '../../../src/extension/listing';
import { History, type RunRecord } from '../../../src/extension/runs/history';
import type { FunctionReport } from '../../../src/protocol/report';
import { DEFAULT_SETTINGS } from '../../../src/protocol/settings';

const root = resolve('/project');
const target = (name: string) => ({ ...DEFAULT_SETTINGS, file: resolve(root, 'src/a.ts'), name });

function reported(name: string, worthwhile = true): FunctionReport {
  const recommendation = { maxsize: 1, lossless: 1, worthwhile, key: 'identity', reason: '' } as const;
  return { file: 'src/a.ts', name, line: 1, calls: 2, recommendation };
}

function run(fields: Partial<RunRecord>): RunRecord {
  const report = { version: 1 as const, profiled: 3, functions: [reported('a'), reported('b'), reported('c', false)] };
  return { ...new History().create({ label: '', root, status: 'ended', suggest: false }), id: '1', report, ...fields };
}

describe('The listed functions', () => {
  const list = (record: RunRecord): string[] =>
    joinFunctions([target('new'), target('a')], new Map(), record).map(
      ({ name, report, suggested }) => `${name}${report ? ' with figures' : ''}${suggested ? ', suggested' : ''}`,
    );

  it('are the chosen ones, without those forgotten since the run', () => {
    assert.deepEqual(list(run({})), ['new', 'a with figures']);
  });

  it("include a suggest's worthwhile functions that are not chosen yet", () => {
    assert.deepEqual(list(run({ suggest: true })), ['new', 'a with figures', 'b with figures, suggested']);
  });

  it("are a saved run's own", () => {
    assert.deepEqual(list(run({ status: 'saved' })), ['a with figures', 'b with figures', 'c with figures']);
  });

  it('are said never to have loaded only once the program has ended', () => {
    const functions = [{ ...reported('a'), problem: { kind: 'never-loaded', message: '' } as const }];
    const problem = (status: RunRecord['status']) =>
      joinFunctions([target('a')], new Map(), run({ status, report: { version: 1, profiled: 0, functions } }))[0]
        .problem;
    assert.deepEqual([problem('running'), problem('ended')?.kind], [undefined, 'never-loaded']);
  });

  it('need a restart in a session that began without Memoscope, unless a restart would not help', () => {
    const needsRestart = (fields: Partial<RunRecord>) =>
      joinFunctions([target('a')], new Map(), run(fields))[0].needsRestart;
    const problem = { kind: 'attach', message: '' } as const;
    assert.deepEqual([{ status: 'paused' } as const, { status: 'paused', problem } as const, {}].map(needsRestart), [
      true,
      false,
      false,
    ]);
  });
});

describe('The history of runs', () => {
  it('keeps ten that are over, and all that are not', () => {
    const history = new History();
    history.show(run({ id: 'live', status: 'running' }));
    for (let id = 1; id <= 12; id++) history.show(run({ id: String(id) }));
    assert.deepEqual(history.all.map(({ id }) => id).join(' '), '12 11 10 9 8 7 6 5 4 3 live');
  });
});
