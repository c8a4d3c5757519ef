// The worker in which `SafetyThread` runs its checks.
import { getHeapStatistics } from 'node:v8';
import { parentPort, workerData } from 'node:worker_threads';
import { connect } from '../protocol/rpc';
import { createSafetyChecker, type SafetyChecker } from '.';

export interface SafetyService extends SafetyChecker {
  refresh(unsaved: Record<string, string>): void;
}

interface Options {
  root?: string;
  /** After this long, a question stops searching for changes to state. */
  patienceMs: number;
  unsaved: Record<string, string>;
}

// Closer to its limit, V8 spends most of its time collecting.
const FULL_HEAP = 0.8;

function isHeapFull(): boolean {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return used > limit * FULL_HEAP;
}

function createService({ root, patienceMs, unsaved }: Options): SafetyService {
  let checker: SafetyChecker | undefined;
  let deadline = Infinity;
  const mustStop = (): boolean => performance.now() > deadline || isHeapFull();

  function answer<T>(question: (checker: SafetyChecker) => T): T {
    deadline = performance.now() + patienceMs;
    // What earlier questions have left must not cost this one its verdict.
    if (!checker || isHeapFull()) checker = createSafetyChecker({ root, mustStop, readFile: (file) => unsaved[file] });
    return question(checker);
  }

  return {
    check: (file, name, settings) => answer((each) => each.check(file, name, settings)),
    describe: (file, name) => answer((each) => each.describe(file, name)),
    refresh(texts) {
      unsaved = texts;
      checker = undefined;
    },
  };
}

connect(parentPort!, createService(workerData));
