// Runs are timed here, where other extensions' work cannot delay the clock.
import { parentPort, workerData } from 'node:worker_threads';
import { compare, type CompareOptions } from '../../runs/compare';
import { describeComparison, type ComparisonSummary } from '../../present/comparison';

export type Job = Pick<CompareOptions, 'root' | 'targets' | 'command' | 'cwd' | 'env' | 'rounds'>;

export type News =
  | { kind: 'progress'; message: string; done: number }
  | { kind: 'done'; summary: ComparisonSummary }
  | { kind: 'failed'; cause: string };

const tell = (news: News): void => parentPort!.postMessage(news);
const cancellation = new AbortController();
// The only message that comes is the one to stop.
parentPort!.once('message', () => cancellation.abort());

compare(__dirname, {
  ...(workerData as Job),
  signal: cancellation.signal,
  onProgress: (message, done) => tell({ kind: 'progress', message, done }),
})
  .then(({ report, ending: { code, signal } }) => {
    const summary = describeComparison(report);
    if (code !== 0) summary.details.unshift(`The command ended with ${signal ?? `exit code ${code}`}.`);
    tell({ kind: 'done', summary });
  })
  .catch(({ message }: Error) => tell({ kind: 'failed', cause: message }))
  .finally(() => parentPort!.close());
