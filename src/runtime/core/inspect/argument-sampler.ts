import type { Sample } from '../../../protocol/messages';
import type { Host } from '../host';
import { isObject, type IsProxy } from './contents';
import { Fingerprint } from '../fingerprint';
import { Scale, primitiveBytes, sizeOf } from './measure';

const MAX_CALLS = 512;
const MAX_POSITIONS = 12;
const ALWAYS_WEIGHED = 16;
/** V8 makes a part of a string this long a view of the whole, which then stays alive. */
const SLICED_LENGTH = 13;
const LARGE_GROWTH_BYTES = 200_000;

const print = new Fingerprint();

class Mean {
  private sum = 0;
  count = 0;

  add(value: number): void {
    this.sum += value;
    this.count++;
  }

  get value(): number {
    return this.sum / (this.count || 1);
  }
}

/** Learns, from some calls, which arguments vary and how much memory an entry would hold. */
export class ArgumentSampler {
  private calls = 0;
  private newKeys = 0;
  private readonly positions: { objects: number; identities: Set<number>; contents: Set<number> }[] = [];
  private readonly scale: Scale;
  private readonly keyLength = new Mean();
  private readonly bytes = { text: new Mean(), objects: new Mean(), structural: new Mean(), result: new Mean() };
  private readonly resultSize = { objects: new Mean(), properties: new Mean() };
  private readonly isProxy: IsProxy;
  private holdsContext = false;
  private isCopyable = true;
  /** How often the heap grew by much between two new keys that hold a string, and how often that was looked at. */
  private readonly growth = { large: 0, looks: 0, bytes: 0 };
  private sharedSeen = false;
  /** Whether there is news since the last `take`. */
  changed = false;

  constructor(
    private readonly labels: string[],
    private readonly host: Host,
  ) {
    this.isProxy = host.isProxy;
    this.scale = new Scale(host.isProxy);
  }

  labelAt(position: number): string {
    return this.labels[Math.min(position, this.labels.length - 1)] ?? '';
  }

  /** `hashes` are those of the values' contents. */
  noteArguments(values: unknown[], hashes: number[]): void {
    if (this.calls >= MAX_CALLS) return;
    this.calls++;
    this.changed = true;
    this.keyLength.add(values.length);
    for (const [index, value] of values.slice(0, MAX_POSITIONS).entries()) {
      const position = (this.positions[index] ??= { objects: 0, identities: new Set(), contents: new Set() });
      print.reset().add(value);
      position.identities.add(print.toNumber());
      position.contents.add(isObject(value) ? hashes[index] : print.toNumber());
      if (isObject(value) || typeof value === 'function') position.objects++;
    }
  }

  notePromise(): void {
    this.holdsContext ||= this.host.promisesHoldContext?.() ?? false;
  }

  /** No API shows whether a string is a slice. Large allocations between keys that hold strings suggest it. */
  noteGrowth(values: unknown[]): void {
    const { growth } = this;
    const maySlice = (value: unknown): boolean => typeof value === 'string' && value.length >= SLICED_LENGTH;
    if (growth.looks >= ALWAYS_WEIGHED || !this.host.allocatedBytes || !values.some(maySlice)) return;
    const bytes = this.host.allocatedBytes();
    if (growth.looks++ > 0 && bytes - growth.bytes > LARGE_GROWTH_BYTES) growth.large++;
    growth.bytes = bytes;
  }

  /** Call for each new key. Gives the result's bytes, or `undefined` if this one was not weighed. */
  noteEntry(values: unknown[], result: unknown): number | undefined {
    if (++this.newKeys > ALWAYS_WEIGHED && this.newKeys % 8 !== 0) return undefined;
    // The first entry was charged with all that the entries share.
    if (this.bytes.result.count === 1 && !this.sharedSeen) {
      this.sharedSeen = true;
      Object.assign(this.bytes, { objects: new Mean(), result: new Mean() });
    }
    this.changed = true;
    let [text, objects] = [0, 0];
    for (const value of values) {
      if (isObject(value)) objects += this.scale.weigh(value);
      else text += primitiveBytes(value);
    }
    const bytes = this.scale.weigh(result);
    const size = sizeOf(result, this.isProxy);
    this.isCopyable &&= size.isCopyable;
    this.resultSize.objects.add(size.objects);
    this.resultSize.properties.add(size.properties);
    this.bytes.text.add(text);
    this.bytes.objects.add(objects);
    this.bytes.result.add(bytes);
    return bytes;
  }

  noteStructuralKey(key: string): void {
    if (this.bytes.structural.count < MAX_CALLS) this.bytes.structural.add(primitiveBytes(key));
  }

  take(): Sample {
    this.changed = false;
    const { text, objects, structural, result } = this.bytes;
    return {
      calls: this.calls,
      keyLength: this.keyLength.value,
      resultSize: { objects: this.resultSize.objects.value, properties: this.resultSize.properties.value },
      isCopyable: this.isCopyable,
      retains: [
        ...(this.growth.large > Math.max(this.growth.looks / 2, 2) ? (['large-strings'] as const) : []),
        ...(this.holdsContext ? (['async-context'] as const) : []),
      ],
      arguments: this.positions.map(({ objects: count, identities, contents }, index) => ({
        label: this.labelAt(index),
        objects: count,
        identities: identities.size,
        contents: contents.size,
      })),
      bytes: { text: text.value, objects: objects.value, structural: structural.value, result: result.value },
    };
  }
}
