/** Whether a collection has an item, asked without the program's notice. */
export type Holds = (collection: object, item: object) => boolean;

/** Twins are objects at one place in two results of one key. A cache makes them one, which shows where they meet. */
export class Twins {
  private readonly places = new WeakMap<object, number>();
  /** By collection: the latest object that was stored in it from each place. */
  private readonly stored = new WeakMap<object, Map<number, object>>();
  private placeCount = 0;

  /** Gives the first of as many new places as a key's results hold objects. */
  reserve(count: number): number {
    return (this.placeCount += count) - count;
  }

  /** An object that several keys' results hold was not made by the call, and keeps its first place. */
  add(firstPlace: number, objects: object[]): void {
    for (const [index, object] of objects.entries()) {
      if (!this.places.has(object)) this.places.set(object, firstPlace + index);
    }
  }

  has(object: object): boolean {
    return this.places.has(object);
  }

  are(a: object, b: object): boolean {
    const place = this.places.get(a);
    return place !== undefined && a !== b && place === this.places.get(b);
  }

  /** Whether a collection in which an item is sought holds its twin. */
  meetIn(collection: object, item: object, holds: Holds): boolean {
    const place = this.places.get(item);
    const earlier = place === undefined ? undefined : this.stored.get(collection)?.get(place);
    return earlier !== undefined && earlier !== item && holds(collection, earlier);
  }

  noteStored(collection: object, item: object): void {
    const place = this.places.get(item);
    if (place === undefined) return;
    if (!this.stored.has(collection)) this.stored.set(collection, new Map());
    this.stored.get(collection)!.set(place, item);
  }
}
