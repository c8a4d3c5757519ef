// Which kinds of value a function takes and returns, and how long they get. News is rare, so each piece is sent at once.
import type { Seen, ValueKind } from '../../protocol/seen';
import type { IsProxy } from './inspect/contents';

/** Rounding up keeps growing lengths from being news each time. */
function roundedUp(length: number): number {
  return 2 ** Math.ceil(Math.log2(length));
}

/** A list that remembers its latest kind, which nearly every call repeats. */
class KindList {
  readonly kinds: ValueKind[] = [];
  private latest?: ValueKind;

  /** Gives whether it is new. */
  add(kind: ValueKind): boolean {
    if (kind === this.latest) return false;
    this.latest = kind;
    return !this.kinds.includes(kind) && this.kinds.push(kind) > 0;
  }
}

export class SeenValues {
  private readonly keys: KindList[];
  private readonly results = new KindList();
  private longestKey = 0;
  private longestResult = 0;
  private closure?: number;
  private isOneClosure = true;

  /** `names` are those of a key's values. */
  constructor(
    private readonly names: string[],
    private readonly isProxy: IsProxy,
    private readonly send: (seen: Seen) => void,
  ) {
    this.keys = names.map(() => new KindList());
  }

  /** The key begins with the closure's identity. */
  noteKey(key: unknown[]): void {
    let isNews = false;
    if (this.isOneClosure && typeof key[0] === 'number' && key[0] !== (this.closure ??= key[0])) {
      this.isOneClosure = false;
      isNews = true;
    }
    for (let index = 1; index < key.length; index++) {
      const value = key[index];
      if (index <= this.keys.length && this.keys[index - 1].add(value === null ? 'null' : typeof value)) isNews = true;
      if (typeof value !== 'string' || value.length <= this.longestKey) continue;
      this.longestKey = roundedUp(value.length);
      isNews = true;
    }
    if (isNews) this.tell();
  }

  noteResult(result: unknown): void {
    const kind = this.kindOf(result);
    const length = kind === 'string' || kind === 'array' ? (result as ArrayLike<unknown>).length : 0;
    const isLonger = length > this.longestResult;
    if (isLonger) this.longestResult = roundedUp(length);
    if (this.results.add(kind) || isLonger) this.tell();
  }

  notePromise(): void {
    if (this.results.add('promise')) this.tell();
  }

  private kindOf(result: unknown): ValueKind {
    if (typeof result !== 'object') return typeof result;
    if (result === null) return 'null';
    // Any look at a proxy could run the program's code.
    if (this.isProxy(result)) return 'object';
    return Array.isArray(result) || ArrayBuffer.isView(result)
      ? 'array'
      : hasThen(result, this.isProxy)
        ? 'thenable'
        : 'object';
  }

  private tell(): void {
    const { names, longestKey, longestResult, isOneClosure } = this;
    const keys = Object.fromEntries(names.map((name, index) => [name, this.keys[index].kinds]));
    this.send({ keys, results: this.results.kinds, longestKey, longestResult, isOneClosure });
  }
}

/** It runs no getter and no trap. */
function hasThen(object: object, isProxy: IsProxy): boolean {
  for (let link: object | null = object; link && !isProxy(link); link = Object.getPrototypeOf(link)) {
    if (Object.hasOwn(link, 'then')) return true;
  }
  return false;
}
