type Numbers = Int32Array | Float64Array | Float32Array;

/** `array` itself if it has a place for `index`, and otherwise a longer copy. */
export function withRoomFor<T extends Numbers>(array: T, index: number): T {
  if (index < array.length) return array;
  const longer = new (array.constructor as new (length: number) => T)(Math.max(array.length * 2, index + 1, 8));
  longer.set(array);
  return longer;
}

/** A list of 32-bit integers. */
export class Integers {
  items: Int32Array = new Int32Array(0);
  length = 0;

  push(value: number): void {
    if (this.length === this.items.length) this.items = withRoomFor(this.items, this.length);
    this.items[this.length++] = value;
  }
}

/** A copy that keeps its classes, and shares nothing with the original. */
export function deepCopy<T>(value: T, copies = new Map<unknown, unknown>()): T {
  if (typeof value !== 'object' || value === null) return value;
  if (copies.has(value)) return copies.get(value) as T;
  if (ArrayBuffer.isView(value)) return (value as unknown as Numbers).slice() as T;
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, deepCopy(item, copies)])) as T;
  const copy = Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value));
  copies.set(value, copy);
  for (const [name, item] of Object.entries(value)) copy[name] = deepCopy(item, copies);
  return copy;
}
