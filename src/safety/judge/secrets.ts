// A function that hands its key to a password hash, or to a comparison in constant time, is never cached.
import { isExpression } from '../../source/memoizable';
import { keyShape } from '../../source/key-shape';
import { pathTo } from '../../source/nodes';
import type { Finding } from '../model/findings';
import { routeTo, type Trace } from '../model/trace';
import { isSameOnEveryCall } from '../syntax/flow';
import type { Subject } from './subject';

export function secretFindings({ source, closure, module }: Subject, check: Trace): Finding[] {
  const shape = isExpression(source) ? undefined : keyShape(source.path.node);
  const hasKey = check.args.list.length > 0 || !shape || shape.rest || shape.usesArguments || shape.receiver;
  return [...check.notes.secrets].flatMap((site): Finding[] => {
    // Primitives are not told apart, so any variable of the function may hold what an argument did.
    const call = pathTo(module.ast.program, routeTo(site).at(-1)!.node);
    const isGivenKey = hasKey && (!shape || !call || !isSameOnEveryCall(call, closure.code.node));
    return isGivenKey ? [{ kind: 'secret', certain: true, site, condition: 'none' }] : [];
  });
}
