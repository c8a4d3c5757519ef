// A page cannot ask whether a value is a proxy. Looking into one runs the program's traps, and those of Vue, Svelte or
// MobX subscribe the running effect to all that they show. So proxies are noted as they are made.

const { apply, construct, defineProperty } = Reflect;

/** Gives the test for a proxy. */
export function trackProxies(global: typeof globalThis): (value: object) => boolean {
  const proxies = new WeakSet<object>();
  const { Proxy: Native } = global;
  const revocable = new Native(Native.revocable, {
    apply(target, receiver, values) {
      const made = apply(target, receiver, values) as { proxy: object };
      proxies.add(made.proxy);
      return made;
    },
  });
  const tracked = new Native(Native, {
    construct(target, values) {
      const proxy = construct(target, values) as object;
      proxies.add(proxy);
      return proxy;
    },
  });
  defineProperty(Native, 'revocable', { value: revocable });
  defineProperty(global, 'Proxy', { value: tracked });
  return (value) => proxies.has(value);
}
