import type { Key } from '../../libraries/library';
import type { CacheState } from '../../protocol/audit';
import { Fingerprint } from '../core/fingerprint';
import { contentsOf, isObject, type IsProxy } from '../core/inspect/contents';
import { Scale, contentHash } from '../core/inspect/measure';

export const SAMPLED_LOOKUPS = 64;
const MAX_POSITIONS = 16;
/** Arguments beside the key are remembered for this many keys, and compared by content this often. */
const COMPARED_KEYS = 200;
const FIRST_WEIGHED = 16;
/** An entry of this weight takes long to weigh. */
const HEAVY_BYTES = 8000;
const HEADER_BYTES = 24;
const SLOT_BYTES = 8;
const TIMED_HITS = 63;

const print = new Fingerprint();

function identityOf(value: unknown): number {
  print.reset().add(value);
  return print.toNumber();
}

/** What is learned about one place from a few of its calls. It keeps none of the program's values. */
export class Samples {
  lookups = 0;
  readonly changes: number[] = [];
  private readonly values: { objects: number; identities: Set<number>; contents: Set<number> }[] = [];
  private readonly besides = new Map<number, { identity: number; content: number }[]>();
  private readonly differed = new Set<number>();
  private comparisons = 0;
  private readonly scale: Scale;
  private stores = 0;
  private nextWeighed = 0;
  private weighed = 0;
  private bytes = 0;
  private keyBytes = 0;
  /** Of the stored values without anything that they refer to. */
  private shallowBytes = 0;
  private storesObjects = false;
  private readonly hitNs: number[] = [];
  private timedHits = 0;

  constructor(private readonly isProxy: IsProxy) {
    this.scale = new Scale(isProxy);
  }

  noteKey({ values }: Key): void {
    this.lookups++;
    for (let position = 0; position < values.length && position < MAX_POSITIONS; position++) {
      const value = values[position];
      const seen = (this.values[position] ??= { objects: 0, identities: new Set(), contents: new Set() });
      const identity = identityOf(value);
      if (isObject(value) || typeof value === 'function') seen.objects++;
      if (!seen.identities.has(identity)) seen.contents.add(contentHash(value, this.isProxy));
      seen.identities.add(identity);
    }
  }

  /** Looks for two calls that share a key and differ in another argument. */
  noteBeside(key: number, beside: ArrayLike<unknown>): void {
    const first = this.besides.get(key);
    const length = Math.min(beside.length, MAX_POSITIONS);
    if (!first && this.besides.size < COMPARED_KEYS) {
      const describe = (_: unknown, at: number): { identity: number; content: number } => ({
        identity: identityOf(beside[at]),
        content: contentHash(beside[at], this.isProxy),
      });
      this.besides.set(key, Array.from({ length }, describe));
    }
    for (let position = 0; first && position < Math.max(length, first.length); position++) {
      const value = beside[position];
      const earlier = first[position];
      if (this.differed.has(position) || identityOf(value) === (earlier?.identity ?? identityOf(undefined))) continue;
      if (isObject(value) && ++this.comparisons > COMPARED_KEYS) continue;
      if (contentHash(value, this.isProxy) !== earlier?.content) this.differed.add(position);
    }
  }

  /** The first entries are weighed, and then ever fewer. */
  wantsEntry(): boolean {
    return this.stores++ >= this.nextWeighed;
  }

  noteEntry(key: ArrayLike<unknown>, value: unknown): void {
    const bytes = this.scale.weigh(value);
    if (bytes > HEAVY_BYTES) this.nextWeighed = (this.stores - 1) * 4;
    else this.nextWeighed = this.stores < FIRST_WEIGHED ? 0 : this.stores * 1.25;
    this.weighed++;
    this.storesObjects ||= isObject(value) || typeof value === 'function';
    this.bytes += bytes;
    this.shallowBytes += isObject(value) ? HEADER_BYTES + SLOT_BYTES * contentsOf(value, 0, this.isProxy).count : bytes;
    // An object in a key mostly lives on without the cache.
    for (let position = 0; position < key.length; position++) {
      if (!isObject(key[position])) this.keyBytes += this.scale.weigh(key[position]);
    }
  }

  noteHitTime(nanoseconds: number): void {
    this.hitNs[this.timedHits++ % TIMED_HITS] = Math.max(nanoseconds, 0);
  }

  summary(): Omit<CacheState, 'descriptions' | 'instances' | 'entries' | 'lookups'> {
    const { hitNs } = this;
    const isEntangled = this.scale.entangled > 0;
    return {
      entryBytes: (this.keyBytes + (isEntangled ? this.shallowBytes : this.bytes)) / (this.weighed || 1),
      isEntangled,
      storesObjects: this.storesObjects,
      lookupNs: [...hitNs].sort((a, b) => a - b)[hitNs.length >> 1],
      sampled: this.lookups,
      values: this.values.map(({ objects, identities, contents }) => ({
        objects,
        identities: identities.size,
        contents: contents.size,
      })),
      changes: Array.from(this.changes, (count) => count ?? 0),
      differed: [...this.differed],
    };
  }
}
