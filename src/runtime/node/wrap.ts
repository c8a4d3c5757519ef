export type Method = (this: unknown, ...values: unknown[]) => unknown;

/** Replaces a method with one of the same name, length, properties and realm. */
export function wrapMethod(holder: object, name: string, wrap: (original: Method) => Method): void {
  const original = (holder as Record<string, Method | undefined>)[name];
  if (!original) return;
  const wrapper = Object.assign(wrap(original), original);
  Object.defineProperties(wrapper, { name: { value: original.name }, length: { value: original.length } });
  Object.setPrototypeOf(wrapper, Object.getPrototypeOf(original));
  const enumerable = Object.getOwnPropertyDescriptor(holder, name)?.enumerable ?? false;
  Object.defineProperty(holder, name, { value: wrapper, writable: true, configurable: true, enumerable });
}
