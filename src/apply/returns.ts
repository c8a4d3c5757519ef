import type { BlockStatement, Function as FunctionNode, Node, ReturnStatement } from '@babel/types';
import { isFunction, walk } from '../source/walk';
import { contains, type Document } from './document';

/** The nodes of a function's body, without those of the functions inside it. */
export function ownNodes({ body }: FunctionNode): Node[] {
  const nodes: Node[] = [];
  walk({ node: body }, ({ node }) => {
    nodes.push(node);
    return !isFunction(node) && node.type !== 'StaticBlock';
  });
  return nodes;
}

export function ownReturns(node: FunctionNode): ReturnStatement[] {
  return ownNodes(node).filter((inner) => inner.type === 'ReturnStatement');
}

/** Whether no path reaches the end of the statement. In doubt, no. */
export function alwaysLeaves(statement: Node | null | undefined): boolean {
  switch (statement?.type) {
    case 'ReturnStatement':
    case 'ThrowStatement':
      return true;
    case 'BlockStatement':
      return statement.body.some(alwaysLeaves);
    case 'IfStatement':
      return alwaysLeaves(statement.consequent) && alwaysLeaves(statement.alternate);
    case 'TryStatement':
      return alwaysLeaves(statement.block) && alwaysLeaves(statement.handler?.body);
    case 'SwitchStatement':
      return (
        statement.cases.some(({ test }) => !test) &&
        statement.cases.at(-1)!.consequent.some(alwaysLeaves) &&
        !contains(statement, ({ type }) => type === 'BreakStatement')
      );
    default:
      return false;
  }
}

/** Whether the value of each `return` is the call's result, and can be stored on the spot. */
export function canStoreAtReturns(doc: Document, node: FunctionNode, body: BlockStatement): boolean {
  const runsAfterReturn = (inner: Node): boolean =>
    (inner.type === 'TryStatement' && Boolean(inner.finalizer)) ||
    (inner.type === 'VariableDeclaration' && inner.kind.endsWith('using'));
  if (node.async || !alwaysLeaves(body) || ownNodes(node).some(runsAfterReturn)) return false;
  const returns = ownReturns(node);
  const isPlain = ({ argument, start }: ReturnStatement): boolean =>
    Boolean(argument) && argument!.type !== 'SequenceExpression' && doc.text[start! + 'return'.length] === ' ';
  // TypeScript merges the literals that a function returns into one type only while it sees them directly.
  const literals = returns.filter(({ argument }) => /^(Object|Array)Expression$/.test(argument?.type ?? ''));
  const infersFromLiterals = doc.isTypeScript && !node.returnType && literals.length > 0 && returns.length > 1;
  return returns.length > 0 && returns.every(isPlain) && !infersFromLiterals;
}
