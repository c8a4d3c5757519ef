// A memoizer may keep things under the identity of a function, as for `clear(memoized)`, and an audit puts proxies in
// the place of both the function that it is given and the one that it makes. So while it makes that one, the weak
// tables take a proxy and its function for the same key.
import type { Callable } from '../../libraries/library';
import { intercept, originalOf } from '../../libraries/memoized-function';

const { apply, set } = Reflect;

export type Realm = Pick<typeof globalThis, 'WeakMap' | 'WeakSet' | 'Map' | 'Set'>;

interface Write {
  write: Callable;
  table: unknown;
  args: unknown[];
  isWeak: boolean;
}

export class Identities {
  private readonly writes: Write[] = [];
  private readonly replaced: [prototype: Record<string, Callable>, name: string, method: Callable, proxy: Callable][] =
    [];
  private isOpen = true;

  constructor({ WeakMap, WeakSet, Map, Set }: Realm) {
    const read = (method: Callable, table: unknown, args: unknown[]): unknown =>
      apply(method, table, args) || apply(method, table, [originalOf(args[0])]);
    const writer = (isWeak: boolean) => (write: Callable, table: unknown, args: unknown[]) => {
      this.writes.push({ write, table, args, isWeak });
      return apply(write, table, args);
    };
    for (const name of ['get', 'has']) this.replace(WeakMap.prototype, name, read);
    this.replace(WeakSet.prototype, 'has', read);
    this.replace(WeakMap.prototype, 'set', writer(true));
    this.replace(WeakSet.prototype, 'add', writer(true));
    this.replace(Map.prototype, 'set', writer(false));
    this.replace(Set.prototype, 'add', writer(false));
    // The memoizer may throw.
    void (async (): Promise<void> => {
      await undefined;
      this.close();
    })();
  }

  /** Whether a Map or a Set has it as a key. An entry for a proxy would show there. */
  isListed(made: unknown): boolean {
    return this.writes.some(({ args, isWeak }) => !isWeak && args[0] === made);
  }

  close(): void {
    this.isOpen = false;
    for (const [prototype, name, method, proxy] of this.replaced)
      if (prototype[name] === proxy) set(prototype, name, method);
  }

  /** Gives the weak entries of `made` to its `proxy`, and those of any proxy to its function. */
  share(made: unknown, proxy: unknown): void {
    for (const { write, table, args, isWeak } of this.writes.splice(0)) {
      const other = args[0] === made ? proxy : originalOf(args[0]);
      if (isWeak && other !== args[0]) apply(write, table, [other, args[1]]);
    }
  }

  private replace(
    owner: object,
    name: string,
    call: (method: Callable, table: unknown, args: unknown[]) => unknown,
  ): void {
    const prototype = owner as Record<string, Callable>;
    const proxy = intercept(prototype[name], (fn, table, args) =>
      this.isOpen && typeof args[0] === 'function' ? call(fn, table, args) : apply(fn, table, args),
    );
    this.replaced.push([prototype, name, prototype[name], proxy]);
    set(prototype, name, proxy);
  }
}
