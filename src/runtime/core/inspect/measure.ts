import { ACCESSOR, classNames, contentsOf, isObject, isPlain, type Contents, type IsProxy } from './contents';
import { Fingerprint } from '../fingerprint';

const MAX_VALUES = 400;
const MAX_HASHED_TEXT = 2000;
const SAMPLED_ITEMS = 32;
const MAX_SIZED_OBJECTS = 400;
const MAX_REMEMBERED_OBJECTS = 100_000;
const MAX_SIZED_DEPTH = 200;

// Node's V8 on a 64-bit machine, without pointer compression.
const POINTER = 8;
const BOXED_NUMBER = 16;
const CLOSURE = 100;
const BUILT_IN_BYTES: Record<Contents['kind'], [fixed: number, perValue: number]> = {
  object: [24, POINTER],
  array: [48, POINTER],
  map: [150, 20],
  set: [130, 30],
  date: [96, 0],
  regexp: [400, 0],
  bytes: [200, 0],
  opaque: [64, 0],
};

const print = new Fingerprint();

function addLeaf(value: unknown): void {
  // Two closures or symbols that differ only in identity are not a different result.
  if (typeof value === 'function' || typeof value === 'symbol') print.word(0);
  else if (typeof value === 'string' && value.length > MAX_HASHED_TEXT) {
    print.word(value.length);
    print.characters(value.slice(0, MAX_HASHED_TEXT / 2));
    print.characters(value.slice(-MAX_HASHED_TEXT / 2));
  } else if (typeof value === 'string') print.characters(value);
  else print.add(value);
}

/** A hash of the first `limit` values in `root`, breadth first. Unequal hashes prove a difference. */
export function contentHash(root: unknown, isProxy: IsProxy, limit = MAX_VALUES): number {
  print.reset();
  const queue = [root];
  for (let index = 0; index < queue.length; index++) {
    const value = queue[index];
    if (!isObject(value)) {
      addLeaf(value);
      continue;
    }
    const { count, values, names } = contentsOf(value, limit - queue.length, isProxy);
    print.word(count);
    for (let item = 0; item < values.length; item++) {
      if (names) print.characters(names[item]);
      queue.push(values[item]);
    }
  }
  return print.toNumber();
}

/** No regular expression is used, since it would change the program's `RegExp.$1`. */
function bytesPerCharacter(text: string): number {
  for (let index = Math.min(text.length, 200) - 1; index >= 0; index--) if (text.charCodeAt(index) > 0xff) return 2;
  return 1;
}

/** Whether `copyResult` takes an object of this class. A subclass of a built-in has one more ancestor. */
function isCopied(object: object, kind: Contents['kind'], isProxy: IsProxy): boolean {
  if (kind === 'opaque') return false;
  return kind === 'object' ? isPlain(object) : classNames(object, isProxy).length <= (kind === 'bytes' ? 3 : 2);
}

/** The objects and properties that a copy would have to make, up to a limit, and whether it could. */
export function sizeOf(root: unknown, isProxy: IsProxy): { objects: number; properties: number; isCopyable: boolean } {
  const size = { objects: 0, properties: 0, isCopyable: true };
  const queue = [root];
  for (let index = 0; index < queue.length; index++) {
    const value = queue[index];
    if (typeof value === 'function' || value === ACCESSOR) size.isCopyable = false;
    if (!isObject(value)) continue;
    const { kind, count, values } = contentsOf(value, 4 * MAX_VALUES - queue.length, isProxy);
    size.isCopyable &&= isCopied(value, kind, isProxy);
    size.objects++;
    // Numbers and texts in an array are copied many at a time.
    size.properties += Array.isArray(value) ? count / 4 : count;
    queue.push(...values);
  }
  return size;
}

export function primitiveBytes(value: unknown): number {
  switch (typeof value) {
    case 'string':
      return value.length < 2 ? 0 : 20 + value.length * bytesPerCharacter(value);
    case 'number':
      return (value | 0) === value ? 0 : BOXED_NUMBER;
    case 'bigint':
      return 20 + value.toString(16).length / 2;
    default:
      return 0;
  }
}

/** Estimates the memory that values keep alive. What several of them share is counted for the first. */
export class Scale {
  /** Values too large to walk that held objects of an earlier one. Much of their weight lives on without them. */
  entangled = 0;
  /** With the number of the value in which each was found. */
  private objects = new WeakMap<object, number>();
  private values = 0;
  private counted = 0;
  /** Equal short strings are mostly one literal. */
  private readonly texts = new Set<string>();
  private budget = 0;
  /** Of the value that is being weighed: the bytes that were seen, and whether it led to a known object, or to another's. */
  private seenBytes = 0;
  private isGraph = false;
  private isShared = false;

  constructor(private readonly isProxy: IsProxy) {}

  weigh(value: unknown): number {
    this.budget = MAX_SIZED_OBJECTS;
    this.seenBytes = 0;
    this.isGraph = this.isShared = false;
    this.values++;
    if (!isObject(value) && typeof value !== 'function') return primitiveBytes(value);
    const bytes = this.bytesOf(value, 0);
    if (this.isShared && this.budget <= 0) this.entangled++;
    // The unseen parts of a tree are like the seen ones. Those of a graph mostly lead back to them.
    return this.isGraph && this.budget <= 0 ? this.seenBytes : bytes;
  }

  private bytesOf(value: unknown, depth: number): number {
    if (typeof value === 'string' && value.length < 32) {
      if (this.texts.has(value)) return 0;
      if (this.texts.size < 1000) this.texts.add(value);
    }
    if (!isObject(value) && typeof value !== 'function') return primitiveBytes(value);
    if (this.objects.has(value)) {
      if (typeof value === 'function') return 0;
      this.isGraph = true;
      this.isShared ||= this.objects.get(value) !== this.values;
      return 0;
    }
    if (++this.counted % MAX_REMEMBERED_OBJECTS === 0) this.objects = new WeakMap();
    this.objects.set(value, this.values);
    if (typeof value === 'function') return CLOSURE;

    const limit = this.budget-- > 0 && depth < MAX_SIZED_DEPTH ? SAMPLED_ITEMS : 0;
    const { kind, count, values, byteLength = 0 } = contentsOf(value, limit, this.isProxy);
    const [fixed, perValue] = BUILT_IN_BYTES[kind];
    // Past some dozens of properties an object becomes a hash table.
    const own = fixed + byteLength + count * (kind === 'object' && count > 128 ? 50 : perValue);
    this.seenBytes += own;
    // An array of numbers holds them unboxed.
    if (
      ['bytes', 'date', 'regexp'].includes(kind) ||
      (kind === 'array' && values.every((item) => typeof item === 'number'))
    ) {
      return own;
    }
    let held = 0;
    let weighed = 0;
    for (; weighed < values.length && (weighed === 0 || this.budget > 0); weighed++) {
      held += this.bytesOf(values[weighed], depth + 1);
    }
    return own + (weighed > 0 ? (held * count) / weighed : 0);
  }
}
