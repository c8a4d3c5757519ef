// The worker in which `SafetyThread` runs its checks.
import { parentPort, workerData } from 'node:worker_threads';
import { connect } from '../protocol/rpc';
import { createSafetyChecker, type SafetyChecker, type SafetyOptions } from '.';

export interface SafetyService extends SafetyChecker {
  refresh(unsaved: Record<string, string>): void;
}

interface Options extends Pick<SafetyOptions, 'root' | 'patienceMs'> {
  unsaved: Record<string, string>;
}

function createService({ unsaved, ...options }: Options): SafetyService {
  const open = (texts: Record<string, string>): SafetyChecker =>
    createSafetyChecker({ ...options, readFile: (file) => texts[file] });
  let checker = open(unsaved);
  return {
    check: (file, name, settings) => checker.check(file, name, settings),
    describe: (file, name) => checker.describe(file, name),
    refresh(texts) {
      checker = open(texts);
    },
  };
}

connect(parentPort!, createService(workerData));
