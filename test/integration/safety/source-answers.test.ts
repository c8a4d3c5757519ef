import assert from 'node:assert/strict';
import { join } from 'node:path';
import { SourceAnswers } from '../../../src/collector/report/source-answers';
import { DIST } from '../../support/engine';
import { useProjects } from '../../support/projects';

describe("an earlier run's verdicts", () => {
  const project = useProjects();
  let root: string;
  const fn = (name: string) => ({ file: join(root, 'a.js'), name });

  beforeEach(async () => {
    root = project({ 'a.js': 'const first = (n) => n;\nconst second = (n) => n + Date.now();' });
    const earlier = new SourceAnswers(DIST, { root });
    earlier.safetyOf(fn('second'), {});
    await earlier.settled();
    earlier.close();
  });

  it('are there before any new question is answered, and outlast the end of the wait', async () => {
    const sources = new SourceAnswers(DIST, { root });
    sources.onAnswer = () => sources.close();
    sources.safetyOf(fn('first'), {});
    await sources.settled();
    assert.equal(sources.safetyOf(fn('first'), {})!.reasons[0].kind, 'unchecked');
    assert.equal(sources.safetyOf(fn('second'), {})!.verdict, 'unsafe');
  });
});
