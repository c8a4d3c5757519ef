import { Fingerprint } from '../fingerprint';
import { isReference, sharedReferences } from '../references';
import { contentsOf, hidesState, isObject, ownValue, type Contents, type IsProxy } from './contents';

const { toString } = Function.prototype;
const print = new Fingerprint();
const sourceHashes = new WeakMap<object, number>();

function sourceHashOf(fn: object): number {
  let hash = sourceHashes.get(fn);
  if (hash === undefined) {
    const own = new Fingerprint().reset();
    own.text(toString.call(fn));
    sourceHashes.set(fn, (hash = own.toNumber()));
  }
  return hash;
}

/** What has been set on an array or a collection besides its items. Indexes are listed first. */
export function addedNames(object: object): string[] {
  const names = Object.keys(object);
  return names.slice(names.findLastIndex((name) => String(Number(name) >>> 0) === name) + 1);
}

/** What was read of one object. */
export interface Sight {
  object: object;
  contents: Contents;
  added?: string[];
}

/** Hashes all that a value holds, breadth first. Equal copies give equal hashes. */
export class DeepHasher {
  /** These describe the latest value. */
  size = 0;
  isPartial = false;
  metHiddenState = false;
  metGiven?: Set<object>;
  /** If set, it gets each object that is read. */
  sights?: Sight[];

  constructor(private readonly isProxy: IsProxy) {}

  /**
   * `references` gets each object and function that it holds, in an order that equal values share. A `given` object
   * counts by its identity, and is not entered.
   */
  hash(root: unknown, limit: number, references?: object[], given?: Set<object>): number {
    print.reset();
    this.isPartial = this.metHiddenState = false;
    this.metGiven = undefined;
    const queue = [root];
    let places: Map<object, number> | undefined;
    for (let index = 0; index < queue.length; index++) {
      const value = queue[index];
      if (references && isReference(value)) references.push(value);
      if (!isObject(value)) this.addLeaf(value);
      else if (given?.has(value)) this.addGiven(value);
      else if (places?.has(value)) print.word(~places.get(value)!);
      else {
        (places ??= new Map()).set(value, places.size);
        this.addObject(value, queue, limit);
      }
    }
    this.size = queue.length;
    return print.toNumber();
  }

  private addGiven(object: object): void {
    (this.metGiven ??= new Set()).add(object);
    print.word(sharedReferences.idOf(object));
  }

  private addLeaf(value: unknown): void {
    // Two closures or symbols that differ only in identity are not a different result.
    if (typeof value === 'function') print.add(sourceHashOf(value));
    else if (typeof value === 'symbol') print.word(0);
    else print.add(value);
  }

  private addObject(object: object, queue: unknown[], limit: number): void {
    const contents = contentsOf(object, limit - queue.length, this.isProxy);
    const { kind, count, values, names } = contents;
    this.isPartial ||= values.length < count;
    this.metHiddenState ||= kind === 'opaque' || hidesState(object, this.isProxy);
    print.word(count);
    print.word(kind.charCodeAt(0));
    for (let item = 0; item < values.length; item++) {
      if (names) print.characters(names[item]);
      queue.push(values[item]);
    }
    const added = names || kind === 'opaque' || this.isPartial ? undefined : addedNames(object);
    this.sights?.push({ object, contents, added });
    for (const name of added ?? []) {
      print.characters(name);
      queue.push(ownValue(object, name));
    }
  }
}
