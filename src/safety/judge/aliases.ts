// A write to an object whose class is not known may be one to an instance of any class with a field of that name.
import type { Node } from '@babel/types';
import { spellKey } from '../../source/names';
import { isCall, isMemberAccess, plainKey, unwrap } from '../../source/nodes';
import { chainOf } from '../evaluate/properties';
import type { Write } from '../model/trace';
import { ANY_KEY, UNKNOWN_OBJECT, type Holder, type Input, type Instance } from '../model/values';

export function hasUnknownClass({ target }: Write): boolean {
  if (target.kind !== 'input') return target === UNKNOWN_OBJECT;
  return target.role === 'argument' && (target.brand === 'Data' || target.brand === 'Object');
}

/** `items` in `a.items.push(x)` and `a.items[0] = x`. */
function fieldChangedBy(node: Node): string | undefined {
  const written = isCall(node) ? node.callee : 'left' in node ? node.left : 'argument' in node ? node.argument : null;
  const member = written && unwrap(written);
  const object = isMemberAccess(member) ? unwrap(member.object) : undefined;
  return isMemberAccess(object) ? plainKey(object) : undefined;
}

/** Whether the instance has every member that the declared type requires. */
function fits(instance: Instance, { type }: Input): boolean {
  const node = type?.node;
  const members =
    node?.type === 'TSInterfaceDeclaration' ? node.body.body : node?.type === 'TSTypeLiteral' ? node.members : [];
  const has = (key: string): boolean =>
    [...chainOf(instance)].some(({ slots }) => slots.has(key) || slots.has(`get ${key}`));
  return members.every((member) => !('key' in member) || member.optional || has(spellKey(member.key, false)));
}

/** Whether such a write may be to `key` of a class's instance, or of the object in one of its fields. */
export function mayAlias(write: Write, holder: Holder, key: string): boolean {
  const specimen = holder.kind === 'builtin' ? undefined : holder.trace.specimen;
  const { target } = write;
  if (!specimen || (write.site.frame.trace.purpose !== 'summary' && target.kind !== 'input')) return false;
  if (holder === specimen)
    return write.key === key && key !== ANY_KEY && (target.kind !== 'input' || fits(specimen, target));
  const field = fieldChangedBy(write.site.node);
  const overlaps = write.key === key || write.key === ANY_KEY || key === ANY_KEY;
  return (
    write.certain &&
    overlaps &&
    field !== undefined &&
    (specimen.slots.get(field)?.some((atom) => atom === holder) ?? false)
  );
}
