const BUILT_INS = /^(Object|Array|Date|Map|Set|RegExp|(Big)?(Int|Uint|Float)\d+(Clamped)?Array)$/;
const builtInNames = new WeakMap<object, string>();

export const prototypeOf = (object: object): object | null => Object.getPrototypeOf(object) as object | null;

/** The name of the built-in class, of any realm, whose prototype this is. It is empty for a subclass or other class. */
export function builtInName(prototype: object): string {
  let name = builtInNames.get(prototype);
  if (name === undefined) {
    const owner: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
    const isOwner = typeof owner === 'function' && owner.prototype === prototype;
    name = isOwner ? String(Object.getOwnPropertyDescriptor(owner, 'name')?.value) : '';
    // A subclass may take the name of a built-in, but it has one more ancestor.
    let ancestors = 0;
    for (let link = prototypeOf(prototype); link; link = prototypeOf(link)) ancestors++;
    if (!BUILT_INS.test(name) || ancestors !== (name === 'Object' ? 0 : /\d/.test(name) ? 2 : 1)) name = '';
    builtInNames.set(prototype, name);
  }
  return name;
}
