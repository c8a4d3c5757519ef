// The worker in which `SafetyThread` runs its checks.
import { parentPort, workerData } from 'node:worker_threads';
import { connect } from '../protocol/rpc';
import { createSafetyChecker, type SafetyChecker } from '.';

export interface SafetyService extends SafetyChecker {
  refresh(unsaved: Record<string, string>): void;
}

function createService({ root, unsaved }: { root?: string; unsaved: Record<string, string> }): SafetyService {
  const open = (texts: Record<string, string>): SafetyChecker =>
    createSafetyChecker({ root, readFile: (file) => texts[file] });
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
