/** V8's WeakMap becomes hundreds of times slower past two million live keys. */
const GENERATION = 1 << 20;

let count = 0;

export function isReference(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/**
 * Numbers objects, functions and symbols without keeping them alive. One is forgotten once a whole generation of
 * others has come since its last use, which is far beyond the horizon of any curve.
 */
export class References {
  private recent = new WeakMap<WeakKey, number>();
  private older?: WeakMap<WeakKey, number>;
  private added = 0;

  constructor(private readonly generation = GENERATION) {}

  idOf(value: WeakKey): number {
    let id = this.recent.get(value);
    if (id !== undefined) return id;
    id = this.older?.get(value) ?? ++count;
    if (++this.added > this.generation) {
      this.older = this.recent;
      this.recent = new WeakMap();
      this.added = 1;
    }
    this.recent.set(value, id);
    return id;
  }
}

/** For samples and for `suggest`, whose figures are estimates anyway. */
export const sharedReferences = new References();
