import type { Finding } from '../../../protocol/messages';
import type { ThreadObstacle } from '../../../protocol/verification';
import type { Twins } from './twins';

/** Stands for one value, or for all that the calls at one place gave. */
export interface ValuePrint {
  content: number;
  /** 0 unless the content was too large to read whole. */
  identity: number;
  source: 'a call that could not be followed' | 'a read of state' | 'a look at a file';
}

/** The mark under which all the files that a call reads are noted. */
export const FILES = -1;

interface NotedValues extends ValuePrint {
  count: number;
}

type ValuesByMark = Map<number, NotedValues>;

/** What later calls with its key are compared with. */
export interface FirstCall {
  keyHashes: number[];
  pathHashes: number[];
  /** Absent until its promise settles. */
  resultHash?: number;
  /** How many values its result holds, if that is watched and none of them is an object. */
  flatSize?: number;
  /** The first of its result's places among the twins. */
  twinsFrom?: number;
  marked?: ValuesByMark;
}

/** What a call and a witness need of the verifier. */
export interface Judge {
  readonly active: boolean;
  readonly twins: Twins;
  readonly readsFiles: boolean;
  left(call: VerifiedCall): void;
  checkResult(call: VerifiedCall, result: unknown): void;
  threw(call: VerifiedCall): void;
  printOfValue(value: unknown, call: VerifiedCall): ValuePrint | undefined;
  printOfFile(stamp: string): ValuePrint | undefined;
  hashOfState(value: unknown): number;
  twinsMet(where: string): void;
  fail(finding: Finding): void;
  stop(why: ThreadObstacle): void;
}

/** A loop may read state very often, so only the first reads at a place count. */
const COMPARED_READS = 16;

/** Order counts. */
function chain(earlier: number, hash: number): number {
  return (Math.imul(earlier, 31) + (hash | 0)) | 0;
}

/** One call's part in a verification. Only a repeated call can break a condition while it runs. */
export class VerifiedCall {
  first?: FirstCall;
  isRepeat = false;
  keyHashes: number[] = [];
  pathHashes: number[] = [];
  argumentHashes?: number[];
  /** How many values of each argument those cover. */
  argumentLimit = 0;
  /** The objects near its arguments, which were there before it. */
  near?: object[];
  private nearSet?: Set<object>;
  /** What the marked calls and reads have given beneath it. */
  private marked?: ValuesByMark;

  constructor(
    readonly verifier: Judge,
    readonly key: number,
    readonly values: unknown[],
  ) {}

  get given(): Set<object> | undefined {
    return this.near?.length ? (this.nearSet ??= new Set(this.near)) : undefined;
  }

  reached(place: number | string, readsFile?: boolean): void {
    if (!this.isRepeat) return;
    const isMark = typeof place === 'number';
    this.verifier.fail({
      kind: 'effect-reached',
      label: isMark ? '' : place,
      mark: isMark ? place : undefined,
      readsFile,
    });
  }

  noteValue(mark: number, print: ValuePrint | undefined): void {
    if (!print) return;
    const noted = this.notedAt(mark, print.source);
    noted.content = chain(noted.content, print.content);
    noted.identity = chain(noted.identity, print.identity);
    noted.count++;
  }

  noteRead(mark: number, value: unknown): void {
    const noted = this.notedAt(mark, 'a read of state');
    if (noted.count >= COMPARED_READS) return;
    noted.content = chain(noted.content, this.verifier.hashOfState(value));
    noted.count++;
  }

  /** Lazy set-up and caches beneath it make a first call pass a place more often, so only equal counts are compared. */
  compareValues(first: FirstCall): void {
    for (const [mark, now] of this.marked ?? []) {
      const earlier = (first.marked ??= new Map()).get(mark);
      if (earlier?.count !== now.count) first.marked.set(mark, now);
      else if (earlier.content !== now.content)
        return this.verifier.fail({
          kind: 'unsteady-value',
          label: now.source,
          mark: mark === FILES ? undefined : mark,
        });
      else if (earlier.identity !== now.identity) return this.verifier.stop('too-large');
    }
  }

  /** It has left the stack, with a result or a promise. */
  checkArguments(): void {
    this.verifier.left(this);
  }

  checkResult(result: unknown): void {
    this.verifier.checkResult(this, result);
  }

  threw(): void {
    this.verifier.threw(this);
  }

  lostResult(): void {
    this.verifier.stop('unseen-promise');
  }

  private notedAt(mark: number, source: ValuePrint['source']): NotedValues {
    let noted = (this.marked ??= new Map()).get(mark);
    if (!noted) this.marked.set(mark, (noted = { content: 0, identity: 0, source, count: 0 }));
    return noted;
  }
}
