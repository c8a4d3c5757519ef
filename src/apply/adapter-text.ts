// The function that gives an LRUCache a `lookup`. It stands in the user's file, so it has only the parts in use there,
// and what it needs stands inside it.
import { includedSources, type Part } from './helper-text';
import { stripTypes } from './strip-types';

export const ADAPTER = 'keyedCache';

const STORE = `{
  get(key: string): { value: unknown } | undefined;
  peek(key: string): { value: unknown } | undefined;
  set(key: string, entry: { value: unknown }): unknown;
  delete(key: string): unknown;
}`;

const IDENTITY_KEYS = `const ids = new WeakMap<object, number>();
  let lastId = 0;
  const spell = (value: unknown): string => {
    if (typeof value === 'string') return \`"\${value.length}:\${value}\`;
    const isUnique = typeof value === 'symbol' ? Symbol.keyFor(value) === undefined : Object(value) === value;
    if (!isUnique) return Object.is(value, -0) ? '-0' : typeof value + spell(String(value));
    if (!ids.has(value as object)) ids.set(value as object, ++lastId);
    return \`#\${ids.get(value as object)}\`;
  };
  const keyOf = (values: unknown[]): string => values.map(spell).join();`;

const RETRIES = `// A call that got the promise of a call that waits for it would never end.
  let callers: string[] = [];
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
    };`;

const OMITTED = '\0';

export function adapterText(isTypeScript: boolean, parts: readonly Part[]): string {
  const [hasLimits, retries] = [parts.includes('limits'), parts.includes('retry')];
  const isStructural = parts.includes('structuralKey');
  const passes = isStructural ? 'key === undefined' : hasLimits && 'values.some((value) => exceeds(value, limits))';
  const handler = parts.find((part) => part === 'copyResult' || part === 'freezeResult');
  const included = includedSources(parts).replace(/^(?=.)/gm, '  ');
  const answer = (entry: string): string => (handler ? `prepare(key, ${entry})` : `${entry}.value`);
  const miss = (store: string, callers: string): string =>
    `{ hit: false as const, store: <T>(result: T) => ${store}${retries ? `, retry: retryFor(${callers})` : ''} }`;
  const prepare = `const prepare = (key: string, entry: { value: unknown }): unknown =>
    handOut(entry.value, ${handler}, () => cache.peek(key) === entry && cache.delete(key));`;
  const dropIfTooLong = `(value) => {
        if (isTooLong(value, limits.maxLength) && cache.peek(key) === entry) cache.delete(key);
        return value;
      }`;
  const limits = hasLimits ? ', limits: { primitivesOnly?: boolean; maxLength?: number }' : '';

  const source = `/** Keys an LRUCache on a list of values, each compared with \`Object.is\`. A promise is dropped if it rejects. */
function ${ADAPTER}(cache: ${STORE}${limits}) {
${included || OMITTED}
  ${isStructural ? OMITTED : IDENTITY_KEYS}
  ${handler ? prepare : OMITTED}
  const store = <T>(key: string, result: T): T => {
    if (cache.peek(key)${hasLimits ? ' || isTooLong(result, limits.maxLength)' : ''}) return result;
    const entry: { value: unknown } = { value: result };
    if (typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then === 'function') {
      // Only a plain promise can be watched without starting its work or losing its methods.
      const tag = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(result) ?? {}, Symbol.toStringTag);
      if (tag?.value !== 'Promise' || Object.getOwnPropertyNames(result).length > 0) return result;
      entry.value = (entry.value as Promise<unknown>).then(${hasLimits ? dropIfTooLong : 'undefined'}, (error: unknown) => {
        if (cache.peek(key) === entry) cache.delete(key);
        throw error;
      });
    }
    cache.set(key, entry);
    return ${answer('entry')} as T;
  };
  ${retries ? RETRIES : OMITTED}
  return {
    lookup(...values: unknown[]) {
      const key = ${isStructural ? `structuralKey(values${hasLimits ? ', limits' : ''})` : 'keyOf(values)'};
      ${passes ? `if (${passes}) return ${miss('result', 'callers')};` : OMITTED}
      const entry = ${retries ? 'callers.indexOf(key) < 0 ? cache.get(key) : undefined' : 'cache.get(key)'};
      if (entry) return { hit: true as const, value: ${answer('entry')} as never };
      return ${miss('store(key, result)', '[...callers, key]')};
    },
  };
}
`;
  const code = source
    .split('\n')
    .filter((line) => line.trim() !== OMITTED)
    .join('\n');
  return isTypeScript ? code : stripTypes(code);
}
