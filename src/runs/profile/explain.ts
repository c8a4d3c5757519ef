import type { Report } from '../../protocol/report';
import type { CostlyFunction } from '../../protocol/time';
import type { NamedFunction } from './source-names';

const NO_PROBE =
  'Its calls were not recorded: it is excluded, could not take a probe, or by its text returns nothing or does little.';

/** What became of a function in Optimize's search. */
export function explain(fn: NamedFunction, report: Report): Pick<CostlyFunction, 'why' | 'message'> {
  const { kept = [], refused = [] } = report.optimization ?? {};
  const isIt = ({ file, name }: { file: string; name: string }): boolean => file === fn.file && name === fn.name;
  if (kept.some(isIt)) return { why: 'kept', message: 'It gets a cache.' };
  if (kept.some(({ file, name }) => isIt({ file, name: name.split('@')[0] }))) {
    return { why: 'kept', message: 'An expression in it gets a cache.' };
  }
  const found = refused.find(isIt) ?? report.passedOver?.find(isIt);
  if (found) return { why: found.why, message: found.message.split('\n')[0] };
  if (fn.refusal) return { why: 'not-cacheable', message: fn.refusal };
  return { why: 'not-measured', message: report.passedOver ? NO_PROBE : 'The search ended before it was looked at.' };
}
