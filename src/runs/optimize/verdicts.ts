// The safety check for Optimize: in its runs, between them, and once more before anything is written.
import { relative, sep } from 'node:path';
import type { SourceChecker } from '../../collector/messages';
import { keptAnswersFile } from '../../collector/rewrite-folder';
import { objectionSince } from '../../present/recheck';
import type { FunctionName } from '../../protocol/function-name';
import { judgedSettingsOf, mapSafetyFiles, questionName, type Safety, type SourceFacts } from '../../protocol/safety';
import type { CacheSettings } from '../../protocol/settings';
import { SafetyThread } from '../../safety/client';
import type { Budget } from './budget';
import { contenderOf, type CheckedRequest, type Contender } from './ledger';

/** Nobody waits for a keystroke here, and a check that gives up on a busy machine loses a cache. */
const PATIENCE_MS = 60_000;

interface Recheck {
  signal?: AbortSignal;
  /** An editor's texts, by absolute path. */
  unsaved?: Record<string, string>;
}

export class Verdicts implements SourceChecker {
  private readonly checker: SafetyThread;
  /** By `questionName`. Each run and each pass of the search asks again. */
  private readonly answers = new Map<string, Promise<unknown>>();

  constructor(
    dist: string,
    private readonly root: string,
  ) {
    this.checker = new SafetyThread(dist, { root, timeoutMs: PATIENCE_MS, keptIn: keptAnswersFile(root) });
  }

  check({ file, name }: FunctionName, settings: CacheSettings): Promise<Safety> {
    const judged = judgedSettingsOf(settings);
    return this.once(questionName('check', file, name, judged), () => this.checker.check({ file, name }, judged));
  }

  describe({ file, name }: FunctionName): Promise<SourceFacts> {
    return this.once(questionName('describe', file, name), () => this.checker.describe({ file, name }));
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
    this.checker.refresh(unsaved);
    return Promise.all(
      caches.map(async (cache) => objectionSince(cache.safety, await this.checkUntil(signal, cache, cache))),
    );
  }

  close(): void {
    this.checker.close();
    this.answers.clear();
  }

  private once<T>(question: string, ask: () => Promise<T>): Promise<T> {
    if (!this.answers.has(question)) this.answers.set(question, ask());
    return this.answers.get(question) as Promise<T>;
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
