import type { Key } from '../../libraries/library';
import type { CacheState } from '../../protocol/audit';
import { contentsOf, isObject, type IsProxy } from '../core/inspect/contents';
import { Scale, contentHash } from '../core/inspect/measure';
import { identityOf } from './omissions';

export const SAMPLED_LOOKUPS = 64;
const MAX_POSITIONS = 16;
const FIRST_WEIGHED = 16;
/** An entry of this weight takes long to weigh. */
const HEAVY_BYTES = 8000;
const HEADER_BYTES = 24;
const SLOT_BYTES = 8;
const TIMED_HITS = 63;

/** What is learned about one place from a few of its calls. It keeps none of the program's values. */
export class Samples {
  lookups = 0;
  held?: number;
  hasShrunk = false;
  storesPromises = false;
  readonly falsy = new Set<string>();
  readonly changes: number[] = [];
  private readonly values: { objects: number; identities: Set<number>; contents: Set<number> }[] = [];
  private readonly scale: Scale;
  private firstTurn?: number;
  private spansTurns = false;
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

  noteTurn(turn: number): void {
    this.spansTurns ||= turn !== (this.firstTurn ??= turn);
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

  summary(): Omit<CacheState, 'descriptions' | 'instances' | 'entries' | 'lookups' | 'omitted' | 'differed'> {
    const { hitNs } = this;
    const isEntangled = this.scale.entangled > 0;
    return {
      entryBytes: (this.keyBytes + (isEntangled ? this.shallowBytes : this.bytes)) / (this.weighed || 1),
      isEntangled,
      held: this.held,
      hasShrunk: this.hasShrunk,
      spansTurns: this.spansTurns,
      storesPromises: this.storesPromises,
      falsy: [...this.falsy],
      storesObjects: this.storesObjects,
      lookupNs: [...hitNs].sort((a, b) => a - b)[hitNs.length >> 1],
      sampled: this.lookups,
      values: this.values.map(({ objects, identities, contents }) => ({
        objects,
        identities: identities.size,
        contents: contents.size,
      })),
      changes: Array.from(this.changes, (count) => count ?? 0),
    };
  }
}
