import type { Limits } from '../../cache/key-limits';
import { structuralKey } from '../../cache/structural';
import type { FunctionInfo } from '../../protocol/events';
import type { CacheSettings } from '../../protocol/settings';
import type { IsProxy } from './inspect/contents';

const mapSize = Object.getOwnPropertyDescriptor(Map.prototype, 'size')!.get!;

/** Whether two calls share an entry under both settings or under neither. */
export function sameKey(a: CacheSettings, b: CacheSettings): boolean {
  const passAlike = a.primitivesOnly === b.primitivesOnly && a.maxLength === b.maxLength;
  return a.key === b.key && a.ttlMs === b.ttlMs && a.keyBy?.join() === b.keyBy?.join() && a.per === b.per && passAlike;
}

/** The program's arrays are only indexed, since it may have replaced their methods. */
export function joined(values: unknown[], rest: ArrayLike<unknown>): unknown[] {
  const all: unknown[] = [];
  for (let index = 0; index < values.length; index++) all.push(values[index]);
  for (let index = 0; index < rest.length; index++) all.push(rest[index]);
  return all;
}

/** The size of the latest structural key, from which the collector prices it. */
export const keySize = { objects: 0, properties: 0 };

function propertiesOf(value: object, isProxy: IsProxy): number {
  if (Array.isArray(value)) return value.length;
  if (ArrayBuffer.isView(value)) return 0;
  const prototype = Object.getPrototypeOf(value);
  // The program's `Map` belongs to another realm than ours.
  if (!prototype || isProxy(prototype) || !Object.hasOwn(prototype, 'size')) return Object.keys(value).length;
  try {
    return 2 * mapSize.call(value);
  } catch {
    return Object.keys(value).length;
  }
}

/** `undefined` if the key has more than `limit` properties, or is beyond the `limits`. Its first value names the closure, by identity. */
export function boundedStructuralKey(
  key: unknown[],
  limit: number,
  isProxy: IsProxy,
  limits: Limits = {},
): string | undefined {
  const closure = key[0];
  let previous: object | undefined;
  keySize.objects = keySize.properties = 0;
  const isOpaque = (value: object): boolean => {
    if (value === closure || isProxy(value) || keySize.properties > limit) return true;
    // Each object is followed by its prototype, which is not part of the key.
    const isPrototype = previous !== undefined && Object.getPrototypeOf(previous) === value;
    previous = isPrototype ? undefined : value;
    if (isPrototype) return false;
    keySize.objects++;
    keySize.properties += propertiesOf(value, isProxy);
    return keySize.properties > limit;
  };
  const text = structuralKey(key, { primitivesOnly: limits.primitivesOnly, maxLength: limits.maxLength, isOpaque });
  return keySize.properties > limit ? undefined : text;
}

interface KeyPath {
  /** Where its first value lies: in `bound`, or else among the call's values. */
  isBound: boolean;
  index: number;
  properties: string[];
}

/** Reads `keyBy` paths with plain property reads, as the code that Apply writes does. */
export class KeyPaths {
  private readonly paths: KeyPath[];
  private reading = false;

  constructor(keyBy: string[], { labels, bindings = [] }: FunctionInfo) {
    this.paths = keyBy.map((path) => {
      const [root, ...properties] = path.split('.');
      const isBound = bindings.includes(root);
      // The closure's identity comes first among the values, so a name that is not found reads nothing that varies.
      return { isBound, index: isBound ? bindings.indexOf(root) : labels.indexOf(root) + 1, properties };
    });
  }

  read(values: unknown[], bound: ArrayLike<unknown> | undefined): unknown[] {
    // A getter on a path may call this very function. That call gets a key of its own, and so does one that throws.
    if (this.reading) return [values[0], Symbol()];
    this.reading = true;
    try {
      const key = [values[0]];
      for (const { isBound, index, properties } of this.paths) {
        let value = (isBound ? bound : values)?.[index];
        for (const property of properties) value = (value as Record<string, unknown> | undefined)?.[property];
        key.push(value);
      }
      return key;
    } catch {
      return [values[0], Symbol()];
    } finally {
      this.reading = false;
    }
  }
}
