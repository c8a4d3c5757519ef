import type { FunctionName } from '../../protocol/function-name';
import type { Safety, SourceFacts } from '../../protocol/safety';
import type { CacheSettings } from '../../protocol/settings';
import type { SourceChecker } from '../messages';

/**
 * The safety check of whoever started the run, which outlives it. Questions go one at a time, so that those which are
 * still open at the end do not keep its owner waiting. They get `undefined`.
 */
export class BorrowedChecker {
  private queue: Promise<unknown> = Promise.resolve();
  private isClosed = false;
  private abandon?: () => void;

  constructor(private readonly checker: SourceChecker) {}

  check(fn: FunctionName, settings: CacheSettings): Promise<Safety | undefined> {
    return this.ask(() => this.checker.check(fn, settings));
  }

  describe(fn: FunctionName): Promise<SourceFacts | undefined> {
    return this.ask(() => this.checker.describe(fn));
  }

  close(): void {
    this.isClosed = true;
    this.abandon?.();
  }

  private ask<T>(question: () => Promise<T>): Promise<T | undefined> {
    const untilClosed = (): Promise<undefined> => new Promise((resolve) => (this.abandon = () => resolve(undefined)));
    const answer = this.queue.then(() => (this.isClosed ? undefined : Promise.race([question(), untilClosed()])));
    this.queue = answer;
    return answer;
  }
}
