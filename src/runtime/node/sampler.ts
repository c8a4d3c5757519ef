// Takes V8's sampling profile of one thread. `--cpu-prof` would lose a process that is ended by a signal, as servers
// and the workers of test runners are, so the samples are written in pieces while the thread runs.
import { performance } from 'node:perf_hooks';
import { MessagePort, isMainThread } from 'node:worker_threads';
import { attempt } from '../loader/log';
import type { SampleLog } from '../loader/sample-log';
import type { Exit } from './exit';
import { wrapMethod } from './wrap';

/** The most that a thread loses if it is ended without notice. */
const PIECE_MS = 100;

export function startSampler(log: SampleLog, exit: Exit, load: NodeJS.Require): void {
  const inspector = load('node:inspector') as typeof import('node:inspector');
  const now = performance.now.bind(performance);
  if (isMainThread) log({ kind: 'boot', ms: Math.max(performance.nodeTiming.environment, 0) });
  const session = new inspector.Session();
  session.connect();
  session.post('Profiler.enable');
  session.post('Profiler.start');
  // Without a second profile that never ends, V8 would list all compiled code again for each piece.
  inspector.console.profile('Memoscope');

  let writtenAt = now();
  const writePiece = (): void =>
    attempt('taking samples', () => {
      session.post('Profiler.stop', (error, answer) => error || log({ kind: 'samples', profile: answer.profile }));
      session.post('Profiler.start');
      writtenAt = now();
    });
  const writeIfDue = (): void => void (now() - writtenAt >= PIECE_MS && writePiece());
  exit.onFlush(writePiece);
  setInterval(writeIfDue, PIECE_MS).unref();
  // A worker is often ended as soon as it has sent its result.
  const [sender, method] = isMainThread ? [process, 'send'] : [MessagePort.prototype, 'postMessage'];
  wrapMethod(
    sender,
    method,
    (send) =>
      function (...values) {
        writeIfDue();
        return send.apply(this, values);
      },
  );
}
