// What a call changes that is still there for the next call.
import type { Finding, FindingKind } from '../model/findings';
import type { Trace, Write } from '../model/trace';
import type { Atom } from '../model/values';

function isOuter({ target }: Write, check: Trace): boolean {
  return target.kind === 'builtin' || target.kind === 'input' || target.trace !== check;
}

/** The writes to outer state, and those to an object of the call's own after it has been left there. */
export function lastingWrites(check: Trace): Write[] {
  const stores = check.writes.filter((write) => isOuter(write, check));
  return check.writes.filter((write) => {
    const { target, time } = write;
    if (isOuter(write, check)) return true;
    if (target.kind !== 'instance' || !check.notes.kept.has(target)) return false;
    const leaves = ({ value }: Write): boolean => value.some((atom: Atom) => atom.kind === 'instance');
    return target.born > time || stores.some((store) => target.born < store.time && store.time < time && leaves(store));
  });
}

function kindOf({ target }: Write, check: Trace): FindingKind {
  if (target.kind === 'builtin') return 'writes-state';
  const { specimen } = target.trace;
  const isThis =
    target.kind === 'input' && !specimen
      ? target.role === 'this'
      : check.receiver.some((self) => self === (specimen ?? target));
  if (isThis) return 'writes-this';
  return specimen || (target.kind === 'input' && target.trace === check) ? 'writes-argument' : 'writes-state';
}

export function writeFinding(write: Write, check: Trace): Finding {
  const { key, site, certain } = write;
  // Resetting a shared regular expression is how careful code makes it stateless.
  if (key === 'lastIndex') return { kind: 'regexp', certain: false, site };
  const kind = kindOf(write, check);
  // Every call may come here for an object of its own, so a run compares the arguments instead of watching the place.
  const isMixed =
    kind === 'writes-argument' && check.writes.some((other) => other.site.node === site.node && !isOuter(other, check));
  return { kind, certain, site, ...(isMixed && { condition: 'unfollowed' }) };
}
