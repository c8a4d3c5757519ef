// An object that a caller supplies may have other code under a name than its declared type has: an override, a
// look-alike's method or a getter. A check notes the names that it uses, and is run again with the code that was found.
import { noteCallee, type Site } from '../model/trace';
import { ANY_KEY, NOTHING, argumentsOf, unionOf, type Arguments, type Atom, type Value } from '../model/values';
import { callUnknown, invoke } from './calls';
import { anyReceiver } from './entry';

/** What the getters of this name give, or with `args`, the methods. */
export function throughStandIns(site: Site, holder: Atom, key: string, args?: Arguments): Value {
  const { purpose, notes, standIns } = site.frame.trace;
  if (purpose !== 'check' || key === ANY_KEY || (holder.kind !== 'input' && holder.kind !== 'instance')) return NOTHING;
  if (holder.kind === 'input' ? !/^(Object|Data)$/.test(holder.brand) : holder !== holder.trace.specimen)
    return NOTHING;
  notes.useMember({ node: site.node, holder, key, isCall: args !== undefined });
  const others = standIns.get(site.node)?.filter((each) => each.key === key && each.isGetter === !args) ?? [];
  // Beside a getter, the plain property is one more thing that the access may mean.
  if (others.length > 0 && !args) noteCallee(site, holder);
  return unionOf(others, ({ closure }) =>
    closure
      ? invoke(site, [closure], args ?? argumentsOf(), anyReceiver(site, closure))
      : callUnknown(site, args!, 'may call a function that an object of the same shape holds'),
  );
}
