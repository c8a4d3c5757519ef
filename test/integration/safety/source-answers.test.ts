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
    const sources = new SourceAnswers(DIST, { root });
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

  it('tell which functions have been checked, under whatever settings', async () => {
    const sources = new SourceAnswers(DIST, { root });
    sources.factsOf(fn('first'));
    await sources.settled();
    sources.close();
    assert.deepEqual(
      ['first', 'second', 'sec'].map((name) => sources.hasVerdict(fn(name))),
      [false, true, false],
    );
  });

  it('are all that is said of a function whose check is forgone', async () => {
    const sources = new SourceAnswers(DIST, { root });
    const verdicts = () => ['first', 'second'].map((name) => sources.safetyOf(fn(name), {})?.verdict);
    for (const name of ['first', 'second']) sources.forgo(fn(name), true);
    verdicts();
    await sources.settled();
    assert.deepEqual([verdicts(), sources.isWaiting], [['unknown', 'unsafe'], false]);
    sources.forgo(fn('first'), false);
    verdicts();
    assert.deepEqual([sources.underWayFor(0), sources.underWayFor(Infinity)], [fn('first'), undefined]);
    await sources.settled();
    assert.deepEqual(verdicts(), ['safe', 'unsafe']);
    sources.close();
  });
});
