// A large argument gets a glance on every call. Seeing that the values of the last glance are still in place takes a
// fraction of the time that hashing them does.
import { contentsOf, ownValue, type IsProxy } from './contents';
import { addedNames, type DeepHasher, type Sight } from './deep-hash';

export const GLANCED_VALUES = 200;

export interface Glance {
  hash: number;
  /** There was more than a glance takes in. */
  isPartial: boolean;
  references: object[];
}

const { is, keys } = Object;

export class Glances {
  /** `null` for a large object that has come once. Most never come again, and are not worth the memory. */
  private readonly latest = new WeakMap<object, { glance: Glance; sights: Sight[] } | null>();

  constructor(
    private readonly hasher: DeepHasher,
    private readonly isProxy: IsProxy,
  ) {}

  at(root: object): Glance {
    const { hasher } = this;
    const latest = this.latest.get(root);
    if (latest?.sights.every((sight) => this.stillHolds(sight))) return latest.glance;
    const references: object[] = [];
    const sights = (hasher.sights = latest === undefined ? undefined : []);
    const glance = { hash: hasher.hash(root, GLANCED_VALUES, references), isPartial: hasher.isPartial, references };
    hasher.sights = undefined;
    if (glance.isPartial) this.latest.set(root, sights ? { glance, sights } : null);
    return glance;
  }

  private stillHolds({ object, contents: { count, values, names }, added }: Sight): boolean {
    // A property that is set on an array is rare enough to be hashed each time.
    if (added && added.length + addedNames(object).length > 0) return false;
    if (!names) {
      const now = contentsOf(object, values.length, this.isProxy);
      return now.count === count && values.every((value, index) => is(value, now.values[index]));
    }
    const now = keys(object);
    if (now.length !== count) return false;
    for (let index = 0; index < values.length; index++) {
      if (now[index] !== names[index] || !is(ownValue(object, names[index]), values[index])) return false;
    }
    return true;
  }
}
