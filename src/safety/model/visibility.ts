// Which properties of an object code from outside may assign, by the language's rules and by convention.
import { hasModifier, isTypedReadonly } from '../syntax/modifiers';
import { ANY_KEY, MAP_KEYS, isClosure, type Instance } from './values';

export function isHidden({ frame, lineage = [] }: Instance, key: string): boolean {
  if (key !== MAP_KEYS && /^[#_%]/.test(key)) return true;
  const homes = [frame.module, ...lineage.map((each) => each.frame.module)];
  return lineage.length > 0 && homes.some(({ facts }) => hasModifier(key, facts, 'private'));
}

/** A export function is no setting, and nor is what the types or a compiler's exports call constant. */
export function isSetting(holder: Instance, key: string): boolean {
  const { slots, lineage, frame, node } = holder;
  if (isHidden(holder, key) || slots.has('__esModule') || isTypedReadonly(node, frame.module.ast.program)) return false;
  if (lineage && hasModifier(key, frame.module.facts, 'readonly')) return false;
  const held =
    key === ANY_KEY ? [] : (slots.get(key) ?? holder.prototypes.flatMap((each) => each.slots.get(key) ?? []));
  return held.length === 0 || !held.every(isClosure);
}
