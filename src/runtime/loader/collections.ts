// The built-ins that tell objects apart by identity. They are wrapped only for a run that verifies a shared result.
import type { Verification } from '../../protocol/events';
import { isReference } from '../core/references';
import type { Witness } from '../core/inspect/witness';

type Method = (this: unknown, ...values: unknown[]) => unknown;

export const REALM_PARTS = ['Array', 'Map', 'Object', 'Set', 'WeakMap', 'WeakSet'] as const;

export type Realm = Pick<typeof globalThis, (typeof REALM_PARTS)[number]>;

const { apply, defineProperty } = Reflect;
const { isArray } = Array;

export function watchesIdentity({ verify = {} }: { verify?: Record<string, Verification> }): boolean {
  return Object.values(verify).some(({ watchesResults }) => watchesResults);
}

/** `see` hears of the calls whose first argument is an object. */
function watch(holder: object, name: string, see: (receiver: unknown, item: object, other: unknown) => void): void {
  const original = (holder as Record<string, Method | undefined>)[name];
  if (!original) return;
  const value = new Proxy(original, {
    apply(target, receiver, values) {
      if (isReference(values[0])) see(receiver, values[0], values[1]);
      return apply(target, receiver, values);
    },
  });
  defineProperty(holder, name, { value });
}

export function watchCollections(realm: Realm, witness: () => Witness | undefined): void {
  for (const name of ['Map', 'Set', 'WeakMap', 'WeakSet'] as const) {
    const { prototype } = realm[name];
    const { has } = prototype;
    const kind = { name, holds: (collection: object, item: object): boolean => apply(has, collection, [item]) };
    for (const method of ['add', 'set', 'get', 'has', 'delete']) {
      const isStored = method === 'add' || method === 'set';
      watch(prototype, method, (collection, item) => {
        if (isReference(collection)) witness()?.sought(kind, collection, item, isStored);
      });
    }
  }
  for (const method of ['includes', 'indexOf', 'lastIndexOf']) {
    watch(realm.Array.prototype, method, (list, item) => isArray(list) && witness()?.searched(list, item));
  }
  watch(realm.Object, 'is', (_, a, b) => isReference(b) && witness()?.compared(a, b));
}
