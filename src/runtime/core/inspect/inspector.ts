import type { Finding, FunctionInfo } from '../../../protocol/messages';
import type { KeyKind } from '../../../protocol/settings';
import type { Host } from '../host';
import { ArgumentSampler } from './argument-sampler';
import { contentsOf, isObject, isPlain } from './contents';
import { contentHash } from './measure';
import { preview } from './preview';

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
export interface Inspection {
  /** Its fingerprints, for the kinds of key that are looked at. */
  keys: Record<KeyKind, number | undefined>;
  values: unknown[];
  hashes: number[];
  argumentsText?: string;
}

/** Looks for proof, in some of a function's calls, that a cache would change what the program does. */
export class Inspector {
  readonly sampler: ArgumentSampler;
  private readonly memories = new Map<number, Memory>();
  private inspected = 0;

  constructor(
    private readonly probe: number,
    private readonly info: FunctionInfo,
    private readonly host: Host,
    private readonly previews: boolean,
    private readonly send: (finding: Finding) => void,
  ) {
    this.sampler = new ArgumentSampler(info.labels, host);
  }

  begin(keys: Inspection['keys'], values: unknown[]): Inspection {
    const hashes = this.hashesOf(values);
    this.sampler.noteArguments(values, hashes);
    if (this.info.asyncInSource) this.sampler.notePromise();
    const inspection = { keys, values, hashes };
    if (!this.recall(inspection)) this.sampler.noteGrowth(values);
    return { ...inspection, argumentsText: this.text(values) };
  }

  /** The function has returned, or reached its first `await`. Later changes may be another's doing. */
  checkArguments(inspection: Inspection): void {
    const position = this.changedArgument(this.hashesOf(inspection.values, 'this'), inspection.hashes);
    if (position < 0) return;
    this.report('argument-changed', position, inspection, `left its arguments as (${this.text(inspection.values)})`);
  }

  /** The body has run and given `result`. */
  checkResult(inspection: Inspection, result: unknown): void {
    const resultHash = contentHash(result, this.host.isProxy);
    const memory = this.recall(inspection);
    if (!memory) this.remember(inspection, result, resultHash);
    else if (memory.result || memory.resultHash !== resultHash) this.compare(inspection, memory, result, resultHash);
    this.sendSampleNowAndThen();
  }

  /** A trial has answered with `result`, and the body has not run. */
  checkHit(inspection: Inspection, result: unknown): void {
    const memory = this.recall(inspection);
    this.sendSampleNowAndThen();
    if (!memory || this.host.isPromise(result)) return;
    const position = this.changedArgument(inspection.hashes, memory.argumentHashes);
    if (position >= 0) {
      this.report(
        'stale-argument',
        position,
        inspection,
        `was answered with ${memory.resultText} from before the change`,
      );
    } else if (memory.result?.deref() === result && contentHash(result, this.host.isProxy) !== memory.resultHash) {
      this.report('result-changed', -1, inspection, `gave ${memory.resultText}, which became ${this.text([result])}`);
    }
  }

  sendSample(): void {
    if (this.sampler.changed) this.host.sink.send({ kind: 'sample', probe: this.probe, sample: this.sampler.take() });
  }

  private recall({ keys: { identity, structural } }: Inspection): Memory | undefined {
    return this.memories.get(identity ?? NaN) ?? this.memories.get(structural ?? NaN);
  }

  private sendSampleNowAndThen(): void {
    const count = ++this.inspected;
    if (count <= 4 || (count & (count - 1)) === 0) this.sendSample();
  }

  private compare(inspection: Inspection, memory: Memory, result: unknown, resultHash: number): void {
    const earlier = memory.result?.deref();
    // What a cache would give now. If that is what the function gives, both follow some shared state.
    const cachedHash = earlier ? contentHash(earlier, this.host.isProxy) : memory.resultHash;
    if (cachedHash === resultHash) return;
    if (memory.resultHash === resultHash) {
      this.report('result-changed', -1, inspection, `gave ${memory.resultText}, which became ${this.text([earlier])}`);
    } else {
      const outcome = `gave ${memory.resultText}, then ${this.text([result])}`;
      const sameObjects = this.memories.has(inspection.keys.identity ?? NaN);
      const sameContent = inspection.hashes.every((hash, position) => hash === memory.argumentHashes[position]);
      const onlyWith = !sameObjects ? 'structural' : sameContent ? undefined : 'identity';
      this.report('different-result', -1, inspection, outcome, onlyWith);
      if (onlyWith === 'identity' && this.onlyInstancesChanged(inspection, memory)) {
        this.report('different-result', -1, inspection, outcome, 'structural');
      }
    }
  }

  /** A structural key compares class instances by identity, so it misses their changes too. */
  private onlyInstancesChanged({ values, hashes }: Inspection, { argumentHashes }: Memory): boolean {
    const isInstance = (value: unknown): boolean =>
      isObject(value) && contentsOf(value, 0, this.host.isProxy).kind === 'object' && !isPlain(value);
    return hashes.every((hash, position) => hash === argumentHashes[position] || isInstance(values[position]));
  }

  private remember({ keys, values, hashes }: Inspection, result: unknown, resultHash: number): void {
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
    for (const key of Object.values(keys)) if (key !== undefined) this.memories.set(key, memory);
  }

  private hashesOf(values: unknown[], leftOut?: string): number[] {
    const hashOf = (value: unknown, position: number): number =>
      isObject(value) && this.sampler.labelAt(position) !== leftOut ? contentHash(value, this.host.isProxy) : 0;
    return values.slice(0, MAX_HASHED_VALUES).map(hashOf);
  }

  /** The receiver is left out: its methods may keep counters and caches that do not touch the result. */
  private changedArgument(now: number[], before: number[]): number {
    return now.findIndex((hash, position) => hash !== before[position] && this.sampler.labelAt(position) !== 'this');
  }

  private text(values: unknown[]): string | undefined {
    return this.previews ? preview(values, this.host.isProxy) : undefined;
  }

  private report(
    kind: Finding['kind'],
    position: number,
    inspection: Inspection,
    outcome: string,
    onlyWith?: KeyKind,
  ): void {
    const label = position < 0 ? '' : this.sampler.labelAt(position);
    const example = this.previews ? `${this.info.name}(${inspection.argumentsText}) ${outcome}.` : undefined;
    this.send({ kind, label, example, onlyWith });
  }
}
