// The worker in which `SafetyThread` runs its checks.
import { statSync } from 'node:fs';
import { getHeapStatistics } from 'node:v8';
import { parentPort, workerData } from 'node:worker_threads';
import { connect } from '../protocol/rpc';
import { questionName, type SafetyQuestion } from '../protocol/safety';
import { realPath } from '../source/real-path';
import { createSafetyChecker, type SafetyChecker } from '.';
import { KeptAnswers } from './kept-answers';

export interface SafetyService extends SafetyChecker {
  /** After this long, each question from now on stops searching for changes to state. */
  allow(ms: number): void;
  keptAnswers(): Map<string, unknown>;
  refresh(unsaved: Record<string, string>): void;
}

interface Options {
  root?: string;
  unsaved: Record<string, string>;
  keptIn?: string;
}

// Closer to its limit, V8 spends most of its time collecting.
const FULL_HEAP = 0.8;

function isHeapFull(): boolean {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return used > limit * FULL_HEAP;
}

function openKept(file: string, root: string | undefined): KeptAnswers {
  const { size, ctimeMs } = statSync(__filename);
  return new KeptAnswers(file, `${__filename} ${size} ${ctimeMs} ${root}`);
}

function createService({ root, unsaved, keptIn }: Options): SafetyService {
  let checker: SafetyChecker | undefined;
  let kept = keptIn && Object.keys(unsaved).length === 0 ? openKept(keptIn, root) : undefined;
  let patienceMs = Infinity;
  let deadline = Infinity;
  function mustStop(): boolean {
    const isOver = performance.now() > deadline || isHeapFull();
    if (isOver) kept?.stopSaving();
    return isOver;
  }

  function currentChecker(): SafetyChecker {
    deadline = performance.now() + patienceMs;
    // What earlier questions have left must not cost this one its verdict.
    if (checker && !isHeapFull()) return checker;
    // Imports lead to real paths, and an editor may know a file by a link.
    const texts = new Map(Object.entries(unsaved).map(([file, text]) => [realPath(file), text]));
    const readFile = (file: string): string | undefined => texts.get(file);
    return (checker = createSafetyChecker({ root, mustStop, readFile, disk: kept?.openDisk() }));
  }

  const answer = <T>(question: SafetyQuestion, ask: () => T): T =>
    kept ? kept.obtain(questionName(...question), ask) : ask();
  return {
    check: (...question) => answer(['check', ...question], () => currentChecker().check(...question)),
    describe: (...question) => answer(['describe', ...question], () => currentChecker().describe(...question)),
    allow: (ms) => void (patienceMs = ms),
    keptAnswers: () => kept?.all ?? new Map(),
    refresh(texts) {
      unsaved = texts;
      checker = kept = undefined;
    },
  };
}

connect(parentPort!, createService(workerData));
