// Which code runs only after an expression has given a truthy value.
import type * as t from '@babel/types';
import { encloses, isTypeWrapper } from '../../source/nodes';
import type { Path } from '../../source/walk';

function alwaysLeaves(statement: t.Node | undefined): boolean {
  if (statement?.type === 'BlockStatement') return alwaysLeaves(statement.body.at(-1));
  return /^(Return|Throw|Break|Continue)Statement$/.test(statement?.type ?? '');
}

/** Whether `node` runs only after the expression at `test` was truthy, or falsy if `outcome` is false. */
export function runsOnlyIf(node: t.Node, test: Path, outcome = true): boolean {
  const { parent, field } = test;
  if (!parent) return false;
  const holder = parent.node;
  const isIn = (part?: t.Node | null): boolean => Boolean(part && encloses(part, node));
  switch (holder.type) {
    case 'UnaryExpression':
      return holder.operator === '!' && runsOnlyIf(node, parent, !outcome);
    case 'AssignmentExpression':
      return holder.operator === '=' && field === 'right' && runsOnlyIf(node, parent, outcome);
    case 'LogicalExpression':
      if (holder.operator !== (outcome ? '&&' : '||')) return false;
      return (field === 'left' && isIn(holder.right)) || runsOnlyIf(node, parent, outcome);
    case 'WhileStatement':
    case 'ForStatement':
      return field === 'test' && outcome && isIn(holder.body);
    case 'ConditionalExpression':
    case 'IfStatement': {
      const branches = [holder.consequent, holder.alternate ?? undefined];
      const [taken, other] = outcome ? branches : branches.reverse();
      const block = parent.parent!.node;
      const follows = block.type === 'BlockStatement' && isIn(block) && node.start! >= holder.end!;
      return field === 'test' && (isIn(taken) || (follows && alwaysLeaves(other)));
    }
    default:
      return isTypeWrapper(holder) && runsOnlyIf(node, parent, outcome);
  }
}
