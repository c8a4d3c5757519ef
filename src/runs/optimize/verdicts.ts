// The safety check between Optimize's runs, and once more before anything is written.
import { relative, sep } from 'node:path';
import type { ApplyRequest } from '../../apply';
import { objectionSince } from '../../present/recheck';
import { mapSafetyFiles, questionName, type Safety } from '../../protocol/safety';
import { cacheSettingsOf, type CacheSettings } from '../../protocol/settings';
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

export class Verdicts {
  private readonly checker: SafetyThread;
  /** By function and settings. Each pass of the search asks again. */
  private readonly known = new Map<string, Safety>();

  constructor(
    dist: string,
    private readonly root: string,
  ) {
    this.checker = new SafetyThread(dist, { root, timeoutMs: PATIENCE_MS });
  }

  /** The same function with other settings. */
  async judge(contender: Contender, settings: CacheSettings, budget: Budget): Promise<Contender> {
    const question = questionName('check', contender.file, contender.name, cacheSettingsOf(settings));
    if (!this.known.has(question))
      this.known.set(question, await budget.within(Infinity, (signal) => this.check(contender, settings, signal)));
    return contenderOf(this.root, contender.report, settings, this.known.get(question)!);
  }

  /** For each cache, what speaks against it in the source as it is now, and did not in its `safety`. */
  async objectionsTo(caches: CheckedRequest[], { signal, unsaved }: Recheck = {}): Promise<(string | undefined)[]> {
    this.checker.refresh(unsaved);
    return Promise.all(
      caches.map(async (cache) => objectionSince(cache.safety, await this.check(cache, cache, signal))),
    );
  }

  close(): void {
    this.checker.close();
  }

  private async check(fn: ApplyRequest, settings: CacheSettings, signal?: AbortSignal): Promise<Safety> {
    const safety = await this.checker.check(fn, settings, signal);
    signal?.throwIfAborted();
    return mapSafetyFiles(safety, (file) => relative(this.root, file).split(sep).join('/'));
  }
}
