// What `FILE#NAME` can name: a function, an expression in one, or the calls of one function at several places.
import { expressionNamed, withShape, type ExpressionShape, type SourceExpression } from './expressions';
import { presentName, type SourceFunction } from './functions';
import { listSharedCalls } from './shared-calls';

export type Expression = SourceExpression & ExpressionShape;
export type Memoizable = SourceFunction | Expression;

export function isExpression(found: Memoizable): found is Expression {
  return 'owner' in found;
}

export function memoizableNamed(functions: SourceFunction[], given: string): Memoizable | undefined {
  const name = presentName(functions, given);
  const fn = functions.find((candidate) => candidate.name === name);
  const expression = fn ? undefined : expressionNamed(functions, name);
  const shared = name.startsWith('@') ? listSharedCalls(functions) : [];
  return fn ?? (expression && withShape(expression)) ?? shared.find((each) => each.name === name);
}
