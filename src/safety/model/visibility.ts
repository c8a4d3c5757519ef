// Which properties of an object code from outside may assign, by the language's rules and by convention.
import { hasModifier, isTypedReadonly } from '../syntax/modifiers';
import { ANY_KEY, MAP_KEYS, isClosure, type Instance } from './values';

export function isHidden({ frame, lineage = [] }: Instance, key: string): boolean {
  if (key !== MAP_KEYS && /^[#_%]/.test(key)) return true;
  const homes = [frame.module, ...lineage.map((each) => each.frame.module)];
  return lineage.length > 0 && homes.some(({ facts }) => hasModifier(key, facts, 'private'));
}

/** The search for changes asks this for each pair of a write and a read. */
const assignable = new WeakMap<Instance, Map<string, boolean>>();

function isAssignable(holder: Instance, key: string): boolean {
  const { lineage, frame, node } = holder;
  const known = assignable.get(holder) ?? assignable.set(holder, new Map()).get(holder)!;
  if (!known.has(key)) {
    const isReadonly =
      isTypedReadonly(node, frame.module.ast.program) || (lineage && hasModifier(key, frame.module.facts, 'readonly'));
    known.set(key, !isHidden(holder, key) && !isReadonly);
  }
  return known.get(key)!;
}

/** A function is no setting, and nor is what the types or a compiler's exports call constant. */
export function isSetting(holder: Instance, key: string): boolean {
  const { slots } = holder;
  if (!isAssignable(holder, key) || slots.has('__esModule')) return false;
  const held =
    key === ANY_KEY ? [] : (slots.get(key) ?? holder.prototypes.flatMap((each) => each.slots.get(key) ?? []));
  return held.length === 0 || !held.every(isClosure);
}
