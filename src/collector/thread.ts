// The collector's thread. `Run` starts it, and is the only one to talk to it.
import { parentPort, workerData } from 'node:worker_threads';
import { Collector } from './collector';
import type { FromCollector, ToCollector } from './messages';

const post = (message: FromCollector): void => parentPort!.postMessage(message);
const collector = new Collector(workerData, (report) => post({ kind: 'report', report }));

async function handle(message: ToCollector): Promise<void> {
  switch (message.kind) {
    case 'targets':
      return collector.setTargets(message.targets);
    case 'clear':
      return collector.clear(message.target);
    case 'reset':
      return collector.reset();
    case 'paused':
      return collector.recorded.pauses.begin(message.at);
    case 'resumed':
      return collector.recorded.pauses.end(message.at);
    case 'needsRestart':
      return post({ kind: 'answer', request: message.request, value: collector.needsRestart(message.target) });
    case 'finish':
      return post({ kind: 'answer', request: message.request, value: await collector.finish() });
  }
}

process.on('exit', () => collector.folder.remove());
parentPort!.on('message', (message: ToCollector) => void handle(message));
void collector.listen().then(() => post({ kind: 'listening', planFile: collector.folder.planFile }));
