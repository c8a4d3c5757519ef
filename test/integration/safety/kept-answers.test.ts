import assert from 'node:assert/strict';
import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SafetyThread } from '../../../src/safety/client';
import { KeptAnswers } from '../../../src/safety/kept-answers';
import { useProjects } from '../../support/projects';

const DIST = join(__dirname, '../../../dist');
const FILES = {
  'package.json': '{}',
  'a.ts': "import { rates } from './rates'; export const f = (n: number) => n * rates.vat;",
  'rates/index.ts': 'export const rates = { vat: 2 };',
};

describe("the safety check's kept answers", () => {
  const project = useProjects();
  let root: string;
  const entry = (): string => join(root, 'kept');

  async function verdict(unsaved?: Record<string, string>): Promise<string> {
    const thread = new SafetyThread(DIST, { keptIn: entry() });
    if (unsaved) thread.refresh(unsaved);
    const { verdict } = await thread.check({ file: join(root, 'a.ts'), name: 'f' });
    thread.close();
    return verdict;
  }

  // The planted verdict shows whether an answer came from the entry.
  beforeEach(async () => {
    root = project(FILES);
    assert.equal(await verdict(), 'safe');
    writeFileSync(entry(), readFileSync(entry(), 'utf8').replace('"safe"', '"kept"'));
  });

  it('are used while no source has changed', async () => {
    writeFileSync(join(root, 'report.json'), '{}');
    assert.equal(await verdict(), 'kept');
  });

  it('hold no verdict whose search was cut short', () => {
    const kept = new KeptAnswers(entry(), 'one version');
    kept.obtain('whole', () => 'safe');
    kept.obtain('cut short', () => (kept.stopSaving(), 'unknown'));
    kept.obtain('later', () => 'unknown');
    assert.deepEqual([...new KeptAnswers(entry(), 'one version').all], [['whole', 'safe']]);
  });

  const CHANGES = {
    'an import has changed': ['rates/index.ts', 'export const rates = { get vat() { return Date.now(); } };'],
    'a new file writes the state': ['b.ts', "import { rates } from './rates'; export const g = () => rates.vat++;"],
    'an import leads to another file': ['rates.json', '{}'],
  };
  for (const [change, [file, text]] of Object.entries(CHANGES)) {
    it(`are dropped when ${change}`, async () => {
      writeFileSync(join(root, file), text);
      assert.notEqual(await verdict(), 'kept');
    });
  }

  it('are dropped when a file is gone', async () => {
    rmSync(join(root, 'a.ts'));
    assert.equal(await verdict(), 'unknown');
  });

  it('are made anew from a damaged entry', async () => {
    writeFileSync(entry(), readFileSync(entry()).subarray(0, 50));
    assert.equal(await verdict(), 'safe');
  });

  it('are not given for other settings', async () => {
    const thread = new SafetyThread(DIST, { keptIn: entry() });
    assert.equal(
      (await thread.check({ file: join(root, 'a.ts'), name: 'f' }, { primitivesOnly: true })).verdict,
      'safe',
    );
    thread.close();
  });

  it('give way to unsaved text that the editor knows by a link', async () => {
    symlinkSync(join(root, 'rates'), join(root, 'link'), 'junction');
    const text = 'export const rates = { get vat() { return Date.now(); } };';
    assert.equal(await verdict({ [join(root, 'link/index.ts')]: text }), 'unsafe');
  });

  it('are neither used nor replaced beside unsaved text', async () => {
    assert.equal(await verdict({ [join(root, 'a.ts')]: 'export const f = () => Date.now();' }), 'unsafe');
    assert.equal(await verdict(), 'kept');
  });
});
