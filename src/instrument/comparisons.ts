// For a run that verifies a shared result: `a === b` becomes a call, so that the runtime sees which objects are compared.
import type { BinaryExpression, Node } from '@babel/types';
import { RUNTIME_GLOBAL } from '../protocol/plan';
import { walk, type Path } from '../source/walk';
import type { Edits } from './edits';

const CALLS: Record<string, string | undefined> = {
  '===': `${RUNTIME_GLOBAL}.same(`,
  '!==': `!${RUNTIME_GLOBAL}.same(`,
  '==': `${RUNTIME_GLOBAL}.looselySame(`,
  '!=': `!${RUNTIME_GLOBAL}.looselySame(`,
};

function isPrimitive(node: Node): boolean {
  if (node.type === 'Identifier') return node.name === 'undefined';
  return (
    node.type.endsWith('Literal') || ['UnaryExpression', 'UpdateExpression', 'BinaryExpression'].includes(node.type)
  );
}

/** Those in which both sides may be objects. */
export function comparisonsIn(program: Node): Path<BinaryExpression>[] {
  const found: Path<BinaryExpression>[] = [];
  walk({ node: program }, (path) => {
    const { node } = path;
    if (node.type !== 'BinaryExpression' || !CALLS[node.operator]) return;
    if (!isPrimitive(node.left) && !isPrimitive(node.right)) found.push(path as Path<BinaryExpression>);
  });
  return found;
}

export function watchComparison({ node }: Path<BinaryExpression>, edits: Edits): void {
  let operator = edits.nextToken(node.left.end!);
  while (edits.code[operator] === ')') operator = edits.nextToken(operator + 1);
  edits.open(node.start!, CALLS[node.operator]!, node);
  edits.replace(operator, operator + node.operator.length, ',');
  edits.close(node.end!, ')', node);
}
