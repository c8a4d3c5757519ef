import { handOut } from './hand-out';

/** Keys an LRUCache on a list of values, each compared with `Object.is`. A promise is dropped if it rejects. */
export function keyedCache(cache: {
  get(key: string): { value: unknown } | undefined;
  peek(key: string): { value: unknown } | undefined;
  set(key: string, entry: { value: unknown }): unknown;
  delete(key: string): unknown;
}) {
  // The optional parts go here.
  // #if identity
  const ids = new WeakMap<object, number>();
  let lastId = 0;
  const spell = (value: unknown): string => {
    if (typeof value === 'string') return `"${value.length}:${value}`;
    const isUnique = typeof value === 'symbol' ? Symbol.keyFor(value) === undefined : Object(value) === value;
    if (!isUnique) return Object.is(value, -0) ? '-0' : typeof value + spell(String(value));
    if (!ids.has(value as object)) ids.set(value as object, ++lastId);
    return `#${ids.get(value as object)}`;
  };
  const keyOf = (values: unknown[]): string => values.map(spell).join();
  // #else const keyOf = structuralKey;
  let callers: string[] = []; // #retry
  // #if result
  const handleResult = <T>(value: T): T => value; // #none
  const prepare = (key: string, entry: { value: unknown }): unknown =>
    handOut(entry.value, handleResult, () => cache.peek(key) === entry && cache.delete(key));
  // #end
  const store = <T>(key: string, result: T): T => {
    if (cache.peek(key)) return result;
    const entry: { value: unknown } = { value: result };
    if (typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then === 'function') {
      // Only a plain promise can be watched without starting its work or losing its methods.
      const tag = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(result) ?? {}, Symbol.toStringTag);
      if (tag?.value !== 'Promise' || Object.getOwnPropertyNames(result).length > 0) return result;
      entry.value = (entry.value as Promise<unknown>).then(undefined, (error: unknown) => {
        if (cache.peek(key) === entry) cache.delete(key);
        throw error;
      });
    }
    cache.set(key, entry);
    return prepare(key, entry) as T; // #result else return entry.value as T;
  };
  // #if retry
  // A call that got the promise of a call that waits for it would never end.
  const retryFor =
    (waiting: string[]) =>
    <T>(call: () => T): T => {
      const outer = callers;
      callers = waiting;
      try {
        return call();
      } finally {
        callers = outer;
      }
    };
  // #end
  return {
    lookup(...values: unknown[]) {
      const key = keyOf(values);
      const entry = callers.indexOf(key) < 0 ? cache.get(key) : undefined; // #retry else const entry = cache.get(key);
      if (entry) return { hit: true as const, value: prepare(key, entry) as never }; // #result else if (entry) return { hit: true as const, value: entry.value as never };
      return { hit: false as const, store: <T>(result: T) => store(key, result), retry: retryFor([...callers, key]) }; // #retry else return { hit: false as const, store: <T>(result: T) => store(key, result) };
    },
  };
}
