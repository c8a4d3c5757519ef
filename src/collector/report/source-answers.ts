import { existsSync } from 'node:fs';
import type { FunctionName } from '../../protocol/function-name';
import { judgedSettingsOf, questionName, type Safety, type SourceFacts } from '../../protocol/safety';
import type { CacheSettings } from '../../protocol/settings';
import { SafetyThread } from '../../safety/client';
import type { RunOptions, SourceChecker } from '../messages';
import { keptAnswersFile } from '../rewrite-folder';
import { BorrowedChecker } from './borrowed-checker';

const UNCHECKED = 'There was no time to check it. Run `memoscope check` on it.';

/** What the safety thread has said so far. Asking never waits: an answer that is not there yet is sent for. */
export class SourceAnswers {
  onAnswer?: () => void;
  answered = 0;
  private readonly thread: SafetyThread | BorrowedChecker;
  private readonly keptIn?: string;
  private readonly answers = new Map<string, unknown>();
  private readonly pending = new Map<string, Promise<void>>();
  /** The answers of earlier runs come first and all at once, so that none waits behind a slow question. */
  private recalling?: Promise<void>;
  private closed = false;

  constructor(dist: string, { root, loader }: Pick<RunOptions, 'root' | 'loader'>, checker?: SourceChecker) {
    if (checker) {
      this.thread = new BorrowedChecker(checker);
      return;
    }
    this.keptIn = keptAnswersFile(root);
    this.thread = new SafetyThread(dist, { root, keptIn: this.keptIn });
    // These texts run in place of their files.
    if (loader?.overlay) this.thread.refresh(loader.overlay);
  }

  /** Seeing whether earlier runs' answers still hold takes up to a second, which need not wait for a question. */
  recallEarly(): void {
    if (!this.closed && this.keptIn && existsSync(this.keptIn)) this.recalling ??= this.recall();
  }

  safetyOf(fn: FunctionName, settings: Partial<CacheSettings>): Safety | undefined {
    const { file, name } = fn;
    const cache = judgedSettingsOf(settings);
    const unchecked: Safety = {
      verdict: 'unknown',
      reasons: [{ kind: 'unchecked', message: UNCHECKED, file, line: 1 }],
    };
    const question = questionName('check', file, name, cache);
    return this.answer(question, () => this.thread.check({ file, name }, cache), unchecked);
  }

  factsOf({ file, name }: FunctionName): SourceFacts | undefined {
    return this.answer(questionName('describe', file, name), () => this.thread.describe({ file, name }), {});
  }

  /** Resolves when all that has been asked is answered. */
  async settled(): Promise<void> {
    await Promise.all([this.recalling, ...this.pending.values()]);
  }

  /** Ends the thread. From now on, what has not been answered is unknown. */
  close(): void {
    this.closed = true;
    this.thread.close();
  }

  private answer<T>(question: string, ask: () => Promise<T | undefined>, fallback: T): T | undefined {
    if (this.answers.has(question)) return this.answers.get(question) as T;
    if (this.closed) return fallback;
    this.recalling ??= this.recall();
    if (this.pending.has(question)) return undefined;
    const answered = ask().then((answer) => {
      this.pending.delete(question);
      this.receive([[question, answer ?? fallback]]);
    });
    this.pending.set(question, answered);
    return undefined;
  }

  private async recall(): Promise<void> {
    if (this.thread instanceof SafetyThread) this.receive(await this.thread.keptAnswers());
  }

  private receive(answers: Iterable<[question: string, answer: unknown]>): void {
    if (!this.closed) for (const [question, answer] of answers) this.answers.set(question, answer);
    this.answered++;
    this.onAnswer?.();
  }
}
