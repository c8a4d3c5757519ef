import { functionId, holds } from '../../protocol/function-name';
import type { Report } from '../../protocol/report';
import type { CostlyFunction } from '../../protocol/time';
import type { NamedFunction } from './source-names';

const NO_PROBE = 'Its calls were not recorded: it is left out by a flag, or could not take a probe.';

/** What became of a function in Optimize's search. */
export function explain(fn: NamedFunction, report: Report): Pick<CostlyFunction, 'why' | 'message'> {
  const { kept = [], refused = [] } = report.optimization ?? {};
  const isIt = ({ file, name }: { file: string; name: string }): boolean => file === fn.file && name === fn.name;
  if (kept.some(isIt)) return { why: 'kept', message: 'It gets a cache.' };
  if (
    report.functions.some((each) => holds(fn, each) && kept.some((cache) => functionId(cache) === functionId(each)))
  ) {
    return { why: 'kept', message: 'An expression in it gets a cache.' };
  }
  const found = refused.find(isIt) ?? report.passedOver?.find(isIt);
  if (found) return { why: found.why, message: found.message.split('\n')[0] };
  if (fn.refusal) return { why: 'not-cacheable', message: fn.refusal };
  if (fn.gainless?.isVoid) return { why: 'no-result', message: 'It returns nothing, so it runs for its effect.' };
  if (fn.gainless?.isTrivial)
    return { why: 'too-cheap', message: 'It does no more work than a lookup in a cache would.' };
  return { why: 'not-measured', message: report.passedOver ? NO_PROBE : 'The search ended before it was looked at.' };
}
