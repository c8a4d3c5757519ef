import { owns, type Site } from '../model/trace';
import { NOTHING, type Arguments, type Atom, type Closure, type Value } from '../model/values';
import { frameFor } from './calls';

// Until a pass has taken this many steps, each call site keeps its own objects, which is more precise.
const PRECISE_STEPS = 2000;

function isAlike(a: Atom, b: Atom): boolean {
  return (
    a === b || (a.kind === 'primitive' && b.kind === 'primitive' && a.literal === b.literal && a.brand === b.brand)
  );
}

function covers(earlier: Value[], now: Value[]): boolean {
  const includes = (value: Value, atom: Atom): boolean => value.some((other) => isAlike(other, atom));
  return earlier.length === now.length && now.every((value, i) => value.every((atom) => includes(earlier[i], atom)));
}

/** Reuses the result of a like call. Without it, layers of helpers that each call the next take exponential time. */
export function oncePerPass(site: Site, closure: Closure, args: Arguments, receiver: Value, run: () => Value): Value {
  const { trace } = site.frame;
  if (owns(site, closure) || frameFor(site, closure).running) return run();
  const key = [receiver, args.rest ?? NOTHING, ...args.list];
  const calls = trace.finishedCalls.get(closure) ?? [];
  trace.finishedCalls.set(closure, calls);
  const isLarge = trace.purpose !== 'load' && trace.budget - trace.stepsLeft > PRECISE_STEPS;
  const earlier = calls.find((call) => (isLarge || call.exact) && covers(call.key, key));
  if (earlier) return earlier.result;
  const writes = trace.writes.length;
  const result = run();
  // Outside a check, the order of writes and calls matters.
  const repeatable = trace.purpose === 'check' || trace.writes.length === writes;
  const exact = repeatable && result.length > 0 && result.every((atom) => atom.kind === 'primitive');
  calls.push({ key, result, exact });
  return result;
}
