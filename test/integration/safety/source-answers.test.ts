import assert from 'node:assert/strict';
import { join } from 'node:path';
import { SourceAnswers } from '../../../src/collector/report/source-answers';
import { DIST } from '../../support/engine';
import { useProjects } from '../../support/projects';

describe('a question that is withdrawn', () => {
  const project = useProjects();

  it('leaves the others to be answered, and can be asked again', async () => {
    const root = project({ 'a.js': 'const first = (n) => n;\nconst second = (n) => n + Date.now();' });
    const [first, second] = ['first', 'second'].map((name) => ({ file: join(root, 'a.js'), name }));
    const sources = new SourceAnswers(DIST, root);
    const verdicts = () => [first, second].map((fn) => sources.safetyOf(fn, {})?.verdict);
    verdicts();
    await Promise.resolve();
    sources.withdraw(first);
    await sources.settled();
    assert.deepEqual(verdicts(), [undefined, 'unsafe']);
    await sources.settled();
    assert.deepEqual(verdicts(), ['safe', 'unsafe']);
    sources.close();
  });
});
