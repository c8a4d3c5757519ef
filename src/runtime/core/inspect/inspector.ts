import type { FINDINGS } from '../../../protocol/events';
import { isObject } from './contents';
import type { Host } from '../host';
import { contentHash } from './measure';
import { preview } from './preview';
import { Sampler } from './sampler';

const MAX_REMEMBERED_KEYS = 512;
const MAX_HASHED_VALUES = 12;
// A WeakRef keeps its target until the running job ends, so a long loop must not make many.
let weaklyHeldBudget = 4_000_000;

/** What a key's first inspected call gave. */
interface Memory {
  argumentHashes: number[];
  resultHash: number;
  result?: WeakRef<object>;
  resultText?: string;
}

/** A call that is being inspected. It lives only as long as the call. */
export interface Ticket {
  key: number;
  values: unknown[];
  hashes: number[];
  argumentsText?: string;
}

/** Looks for proof, in some of a function's calls, that a cache would change what the program does. */
export class Inspector {
  readonly sampler: Sampler;
  private readonly memories = new Map<number, Memory>();
  private readonly reported = new Set<string>();
  private inspected = 0;

  constructor(
    private readonly probe: number,
    private readonly name: string,
    labels: string[],
    private readonly host: Host,
    private readonly previews: boolean,
  ) {
    this.sampler = new Sampler(labels, host.isProxy);
  }

  /** `key` is the fingerprint of the kind of key in use. */
  begin(key: number, values: unknown[]): Ticket {
    const hashes = this.hashesOf(values);
    this.sampler.noteArguments(values, hashes);
    return { key, values, hashes, argumentsText: this.text(values) };
  }

  /** The function has returned, or reached its first `await`. Later changes may be another's doing. */
  checkArguments(ticket: Ticket): void {
    const position = this.changedArgument(this.hashesOf(ticket.values), ticket.hashes);
    if (position < 0) return;
    this.report('argument-changed', position, ticket, `left its arguments as (${this.text(ticket.values)})`);
  }

  /** The body has run and given `result`. */
  checkResult(ticket: Ticket, result: unknown): void {
    const resultHash = contentHash(result, this.host.isProxy);
    this.sampler.noteOutcome(ticket.values, ticket.hashes, resultHash);
    const memory = this.memories.get(ticket.key);
    if (!memory) this.remember(ticket, result, resultHash);
    else if (memory.result || memory.resultHash !== resultHash) this.compare(ticket, memory, result, resultHash);
    this.sendSampleNowAndThen();
  }

  /** A trial has answered with `result`, and the body has not run. */
  checkHit(ticket: Ticket, result: unknown): void {
    const memory = this.memories.get(ticket.key);
    this.sendSampleNowAndThen();
    if (!memory || this.host.isPromise(result)) return;
    const position = this.changedArgument(ticket.hashes, memory.argumentHashes);
    if (position >= 0) {
      this.report('stale-argument', position, ticket, `was answered with ${memory.resultText} from before the change`);
    } else if (memory.result?.deref() === result && contentHash(result, this.host.isProxy) !== memory.resultHash) {
      this.report('result-changed', -1, ticket, `gave ${memory.resultText}, which became ${this.text([result])}`);
    }
  }

  sendSample(): void {
    if (this.sampler.changed) this.host.outlet.send({ kind: 'sample', probe: this.probe, sample: this.sampler.take() });
  }

  private sendSampleNowAndThen(): void {
    const count = ++this.inspected;
    if (count <= 4 || (count & (count - 1)) === 0) this.sendSample();
  }

  private compare(ticket: Ticket, memory: Memory, result: unknown, resultHash: number): void {
    const earlier = memory.result?.deref();
    // What a cache would give now. If that is what the function gives, both follow some shared state.
    const cachedHash = earlier ? contentHash(earlier, this.host.isProxy) : memory.resultHash;
    if (cachedHash === resultHash) return;
    if (memory.resultHash === resultHash) {
      this.report('result-changed', -1, ticket, `gave ${memory.resultText}, which became ${this.text([earlier])}`);
    } else {
      this.report('different-result', -1, ticket, `gave ${memory.resultText}, then ${this.text([result])}`);
    }
  }

  private remember({ key, values, hashes }: Ticket, result: unknown, resultHash: number): void {
    const bytes = this.sampler.noteEntry(values, result);
    // The first keys stay, so that distant repeats are met; the newest take turns in the rest.
    if (this.memories.size >= MAX_REMEMBERED_KEYS) {
      for (const stale of [...this.memories.keys()].slice(MAX_REMEMBERED_KEYS / 2)) this.memories.delete(stale);
    }
    const memory: Memory = { argumentHashes: hashes, resultHash, resultText: this.text([result]) };
    if (isObject(result) && bytes !== undefined && bytes < weaklyHeldBudget) {
      weaklyHeldBudget -= bytes + 200;
      memory.result = new WeakRef(result);
    }
    this.memories.set(key, memory);
  }

  private hashesOf(values: unknown[]): number[] {
    const { isProxy } = this.host;
    return values.slice(0, MAX_HASHED_VALUES).map((value) => (isObject(value) ? contentHash(value, isProxy) : 0));
  }

  /** The receiver is left out: its methods may keep counters and caches that do not touch the result. */
  private changedArgument(now: number[], before: number[]): number {
    return now.findIndex((hash, position) => hash !== before[position] && this.sampler.labelAt(position) !== 'this');
  }

  private text(values: unknown[]): string | undefined {
    return this.previews ? preview(values, this.host.isProxy) : undefined;
  }

  private report(finding: (typeof FINDINGS)[number], position: number, ticket: Ticket, outcome: string): void {
    if (this.reported.has(finding)) return;
    this.reported.add(finding);
    const label = position < 0 ? '' : this.sampler.labelAt(position);
    const example = this.previews ? `${this.name}(${ticket.argumentsText}) ${outcome}.` : undefined;
    this.host.outlet.send({ kind: 'finding', probe: this.probe, finding, label, example });
  }
}
