import { existsSync } from 'node:fs';
import { functionId, type FunctionName } from '../../protocol/function-name';
import { questionName, type Safety, type SourceFacts } from '../../protocol/safety';
import { cacheSettingsOf, type CacheSettings } from '../../protocol/settings';
import { SafetyThread } from '../../safety/client';
import type { RunOptions } from '../messages';
import { keptFile } from '../rewrite-folder';

const UNCHECKED = 'There was no time to check it. Run `memoscope check` on it.';

interface Question {
  about: FunctionName;
  askedAt: number;
  answered: Promise<void>;
  canceller: AbortController;
}

/** What the safety thread has said so far. Asking never waits: an answer that is not there yet is sent for. */
export class SourceAnswers {
  onAnswer?: () => void;
  answered = 0;
  private readonly thread: SafetyThread;
  private readonly keptIn?: string;
  private readonly answers = new Map<string, unknown>();
  private readonly pending = new Map<string, Question>();
  private readonly forgone = new Set<string>();
  /** The answers of earlier runs come first and all at once, so that none waits behind a slow question. */
  private recalling?: Promise<void>;
  private hasRecalled = false;
  private answeredAt = 0;
  private closed = false;

  constructor(dist: string, { root, loader, isImpatient }: Pick<RunOptions, 'root' | 'loader' | 'isImpatient'>) {
    this.keptIn = keptFile(`${isImpatient ? 'brief ' : ''}answers ${root}`);
    this.thread = new SafetyThread(dist, { keptIn: this.keptIn, isBrief: isImpatient });
    // These texts run in place of their files.
    if (loader?.overlay) this.thread.refresh(loader.overlay);
  }

  get isWaiting(): boolean {
    return this.pending.size > 0;
  }

  get openQuestions(): number {
    return this.closed ? 0 : this.pending.size;
  }

  /** Seeing whether earlier runs' answers still hold takes up to a second, which need not wait for a question. */
  recallEarly(): void {
    if (!this.closed && this.keptIn && existsSync(this.keptIn)) this.recalling ??= this.recall();
  }

  safetyOf(fn: FunctionName, { key = 'identity', keyBy, result, ttlMs }: Partial<CacheSettings>): Safety | undefined {
    const { file, name } = fn;
    const cache = cacheSettingsOf({ key, keyBy, result: result === 'share' ? undefined : result, ttlMs });
    const unchecked: Safety = {
      verdict: 'unknown',
      reasons: [{ kind: 'unchecked', message: UNCHECKED, file, line: 1 }],
    };
    const question = questionName('check', file, name, cache);
    return this.answer(fn, question, (signal) => this.thread.check({ file, name }, cache, signal), unchecked);
  }

  /** Whether it has a verdict under any settings, from this run or an earlier one. */
  hasVerdict({ file, name }: FunctionName): boolean {
    const start = questionName('check', file, name).slice(0, -1);
    return [...this.answers.keys()].some((question) => question.startsWith(start));
  }

  factsOf({ file, name }: FunctionName): SourceFacts | undefined {
    const fn = { file, name };
    return this.answer(fn, questionName('describe', file, name), (signal) => this.thread.describe(fn, signal), {});
  }

  /** While a function is forgone, only earlier runs' answers about it count. */
  forgo(fn: FunctionName, isForgone: boolean): void {
    this.forgone[isForgone ? 'add' : 'delete'](functionId(fn));
  }

  /** The function that the thread is working on, if that question has taken so long. */
  underWayFor(ms: number): FunctionName | undefined {
    const [first] = this.closed ? [] : this.pending.values();
    return first && performance.now() - Math.max(first.askedAt, this.answeredAt) >= ms ? first.about : undefined;
  }

  /** Cancels the open questions about a function, so that they hold up no others. They can be asked again. */
  withdraw(fn: FunctionName): void {
    for (const [question, { about, canceller }] of this.pending) {
      if (functionId(about) !== functionId(fn)) continue;
      this.pending.delete(question);
      canceller.abort();
    }
  }

  /** Resolves when all that has been asked is answered. */
  async settled(): Promise<void> {
    await Promise.all([this.recalling, ...[...this.pending.values()].map(({ answered }) => answered)]);
  }

  /** Ends the thread. From now on, what has not been answered is unknown. */
  close(): void {
    this.closed = true;
    this.thread.close();
  }

  private answer<T>(
    about: FunctionName,
    question: string,
    ask: (signal: AbortSignal) => Promise<T>,
    fallback: T,
  ): T | undefined {
    if (this.answers.has(question)) return this.answers.get(question) as T;
    if (this.closed) return fallback;
    this.recalling ??= this.recall();
    if (this.forgone.has(functionId(about))) return this.hasRecalled ? fallback : undefined;
    if (this.pending.has(question)) return undefined;
    const canceller = new AbortController();
    const answered = ask(canceller.signal).then((answer) => {
      if (canceller.signal.aborted) return;
      this.pending.delete(question);
      this.receive([[question, answer]]);
    });
    this.pending.set(question, { about, askedAt: performance.now(), answered, canceller });
    return undefined;
  }

  private async recall(): Promise<void> {
    const kept = await this.thread.keptAnswers();
    this.hasRecalled = true;
    this.receive(kept);
  }

  private receive(answers: Iterable<[question: string, answer: unknown]>): void {
    if (!this.closed) for (const [question, answer] of answers) this.answers.set(question, answer);
    this.answeredAt = performance.now();
    this.answered++;
    this.onAnswer?.();
  }
}
