import { functionId, type FunctionName } from '../../protocol/function-name';
import type { Safety, SourceFacts } from '../../protocol/safety';
import type { CacheSettings } from '../../protocol/settings';
import { SafetyThread } from '../../safety/client';
import { keptFile } from '../rewrite-folder';

const UNCHECKED = 'There was no time to check it. Run `memoscope check` on it.';

interface Question {
  about: string;
  answered: Promise<void>;
  canceller: AbortController;
}

/** What the safety thread has said so far. Asking never waits: an answer that is not there yet is sent for. */
export class SourceAnswers {
  onAnswer?: () => void;
  answered = 0;
  private readonly thread: SafetyThread;
  private readonly answers = new Map<string, unknown>();
  private readonly pending = new Map<string, Question>();
  private closed = false;

  /** `overlay` holds texts that run in place of their files. */
  constructor(dist: string, root: string, overlay?: Record<string, string>) {
    this.thread = new SafetyThread(dist, { keptIn: keptFile(`answers ${root}`) });
    if (overlay) this.thread.refresh(overlay);
  }

  get isWaiting(): boolean {
    return this.pending.size > 0;
  }

  get openQuestions(): number {
    return this.closed ? 0 : this.pending.size;
  }

  safetyOf(fn: FunctionName, { key = 'identity', keyBy, result, ttlMs }: Partial<CacheSettings>): Safety | undefined {
    const { file, name } = fn;
    const cache = { key, keyBy, result: result === 'share' ? undefined : result, ttlMs };
    const unchecked: Safety = {
      verdict: 'unknown',
      reasons: [{ kind: 'unchecked', message: UNCHECKED, file, line: 1 }],
    };
    return this.answer(
      fn,
      JSON.stringify(cache),
      (signal) => this.thread.check({ file, name }, cache, signal),
      unchecked,
    );
  }

  factsOf({ file, name }: FunctionName): SourceFacts | undefined {
    return this.answer({ file, name }, 'facts', (signal) => this.thread.describe({ file, name }, signal), {});
  }

  /** Cancels the open questions about a function, so that they hold up no others. They can be asked again. */
  withdraw(fn: FunctionName): void {
    for (const [question, { about, canceller }] of this.pending) {
      if (about !== functionId(fn)) continue;
      this.pending.delete(question);
      this.answers.delete(question);
      canceller.abort();
    }
  }

  /** Resolves when all that has been asked is answered. */
  async settled(): Promise<void> {
    await Promise.all([...this.pending.values()].map(({ answered }) => answered));
  }

  /** Ends the thread. From now on, what has not been answered is unknown. */
  close(): void {
    this.closed = true;
    this.thread.close();
  }

  private answer<T>(
    fn: FunctionName,
    topic: string,
    ask: (signal: AbortSignal) => Promise<T>,
    fallback: T,
  ): T | undefined {
    const question = `${functionId(fn)} ${topic}`;
    if (!this.closed && !this.answers.has(question)) {
      this.answers.set(question, undefined);
      const canceller = new AbortController();
      const answered = ask(canceller.signal).then((answer) => {
        if (canceller.signal.aborted) return;
        this.pending.delete(question);
        if (!this.closed) this.answers.set(question, answer);
        this.answered++;
        this.onAnswer?.();
      });
      this.pending.set(question, { about: functionId(fn), answered, canceller });
    }
    return (this.answers.get(question) as T | undefined) ?? (this.closed ? fallback : undefined);
  }
}
