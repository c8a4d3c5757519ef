// The collector's thread. `Run` starts it, and is the only one to talk to it.
import { parentPort, workerData } from 'node:worker_threads';
import { connect } from '../protocol/rpc';
import { Collector } from './collector';
import type { CollectorClient, CollectorData, CollectorService, SourceChecker } from './messages';

const options: CollectorData = workerData;
const checker: SourceChecker = {
  check: (fn, settings) => client.check(fn, settings),
  describe: (fn) => client.describe(fn),
};
const collector = new Collector(
  options,
  (report) => void client.publish.asEvent(report),
  options.asksClient ? checker : undefined,
);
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
