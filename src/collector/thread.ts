// The collector's thread. `Run` starts it, and is the only one to talk to it.
import { parentPort, workerData } from 'node:worker_threads';
import { connect } from '../protocol/rpc';
import { Collector } from './collector';
import type { CollectorClient, CollectorService } from './messages';

const collector = new Collector(workerData, (report) => void client.publish.asEvent(report));
const service: CollectorService = {
  listen: () => collector.listen(),
  setTargets: (targets) => collector.setTargets(targets),
  clear: (target) => collector.clear(target),
  reset: () => collector.reset(),
  notePause: (at) => collector.notePause(at),
  noteResume: (at) => collector.noteResume(at),
  noteBreakpoints: (functions) => collector.noteBreakpoints(functions),
  needsRestart: (target) => collector.needsRestart(target),
  hurry: () => collector.hurry(),
  finish: () => collector.finish(),
};
const client = connect<CollectorClient>(parentPort!, service);

process.on('exit', () => collector.folder.remove());
