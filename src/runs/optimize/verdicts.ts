// The safety check for Optimize: in its runs, between them, and once more before anything is written.
import { relative, sep } from 'node:path';
import type { SourceChecker } from '../../collector/messages';
import { keptAnswersFile } from '../../collector/rewrite-folder';
import { objectionSince } from '../../present/recheck';
import { functionId, type FunctionName } from '../../protocol/function-name';
import {
  judgedSettingsOf,
  mapSafetyFiles,
  questionName,
  type Safety,
  type SafetyQuestion,
  type SourceFacts,
} from '../../protocol/safety';
import type { CacheSettings } from '../../protocol/settings';
import { PATIENCE, SafetyThread, TIMEOUT_MS } from '../../safety/client';
import type { Budget } from './budget';
import { contenderOf, type CheckedRequest, type Contender } from './ledger';

/** Nobody waits for a keystroke here, and a check that gives up on a busy machine loses a cache. */
const PATIENCE_MS = 60_000;
/** Of the time for a search, which grows with the machine's load as a verdict's does. */
const VERDICT_SHARE = 0.25;
const TOO_SLOW = 'Checking its source takes too long for this search. `--time` gives it longer.';

interface Recheck {
  signal?: AbortSignal;
  /** An editor's texts, by absolute path. */
  unsaved?: Record<string, string>;
}

export class Verdicts implements SourceChecker {
  private readonly checker: SafetyThread;
  /** By `questionName`. Each run and each pass of the search asks again. */
  private readonly answers = new Map<string, Promise<unknown>>();
  private closings = 0;
  private readonly tooSlow = new Set<string>();
  /** Questions are put one at a time, so that each one's time is its own. */
  private latest: Promise<unknown> = Promise.resolve();

  constructor(
    dist: string,
    private readonly root: string,
    private budget?: Budget,
  ) {
    this.checker = new SafetyThread(dist, { root, keptIn: keptAnswersFile(root) });
  }

  check({ file, name }: FunctionName, settings: CacheSettings): Promise<Safety> {
    const [fn, judged] = [{ file, name }, judgedSettingsOf(settings)];
    const unchecked: Safety = {
      verdict: 'unknown',
      reasons: [{ kind: 'unchecked', message: TOO_SLOW, file, line: 1 }],
    };
    return this.once(['check', file, name, judged], () => this.checker.check(fn, judged), unchecked);
  }

  describe({ file, name }: FunctionName): Promise<SourceFacts> {
    return this.once(['describe', file, name], () => this.checker.describe({ file, name }), {});
  }

  /** The same function with other settings. */
  async judge(contender: Contender, settings: CacheSettings, budget: Budget): Promise<Contender> {
    const safety = await budget.within(Infinity, (signal) => this.checkUntil(signal, contender, settings));
    return contenderOf(this.root, contender.report, settings, safety);
  }

  /** For each cache, what speaks against it in the source as it is now, and did not in its `safety`. */
  async objectionsTo(caches: CheckedRequest[], { signal, unsaved }: Recheck = {}): Promise<(string | undefined)[]> {
    // Questions that the search has left open would come first.
    this.close();
    this.budget = undefined;
    this.checker.refresh(unsaved);
    return Promise.all(
      caches.map(async (cache) => objectionSince(cache.safety, await this.checkUntil(signal, cache, cache))),
    );
  }

  close(): void {
    this.checker.close();
    this.answers.clear();
    this.tooSlow.clear();
    this.closings++;
  }

  /** A function that has used up the time of one question gets `fallback` for the others. */
  private once<T>(question: SafetyQuestion, ask: () => Promise<T>, fallback: T): Promise<T> {
    const id = functionId({ file: question[1], name: question[2] });
    const name = questionName(...question);
    const { closings } = this;
    const answer = async (): Promise<T> => {
      if (this.tooSlow.has(id) || closings !== this.closings) return fallback;
      const shareMs = this.budget ? VERDICT_SHARE * this.budget.totalMs : Infinity;
      const limitMs = 1000 * Math.round(Math.min(Math.max(shareMs, TIMEOUT_MS), PATIENCE_MS) / 1000);
      const began = Date.now();
      this.checker.setTimeLimit(limitMs);
      const result = await ask();
      if (closings === this.closings && Date.now() - began > PATIENCE * limitMs) this.tooSlow.add(id);
      return result;
    };
    if (!this.answers.has(name)) this.answers.set(name, (this.latest = this.latest.then(answer)));
    return this.answers.get(name) as Promise<T>;
  }

  private async checkUntil(
    signal: AbortSignal | undefined,
    fn: FunctionName,
    settings: CacheSettings,
  ): Promise<Safety> {
    const giveUp = (): void => this.close();
    signal?.throwIfAborted();
    signal?.addEventListener('abort', giveUp);
    const safety = await this.check(fn, settings);
    signal?.removeEventListener('abort', giveUp);
    signal?.throwIfAborted();
    return mapSafetyFiles(safety, (file) => relative(this.root, file).split(sep).join('/'));
  }
}
