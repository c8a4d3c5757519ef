// For a run that verifies code which could not be followed: each such call shows its value to the runtime.
import type { Node } from '@babel/types';
import { RUNTIME_GLOBAL } from '../protocol/plan';
import { walk, type Path } from '../source/walk';
import { between, type Edits } from './edits';
import type { Mark } from './request';

export function isCall(node: Node): boolean {
  return ['CallExpression', 'OptionalCallExpression', 'NewExpression'].includes(node.type);
}

export function callAt(program: Node, { line, column, endLine, endColumn }: Mark): Path | undefined {
  let found: Path | undefined;
  walk({ node: program }, (path) => {
    const { start, end } = path.node.loc!;
    const isThere = start.line === line && start.column === column && end.line === endLine && end.column === endColumn;
    if (isThere && isCall(path.node)) found = path;
    return start.line <= line && end.line >= line;
  });
  return found;
}

/** What is watched for a call: the rest of an optional chain, which must not be cut, and the value that is awaited. */
function valueOf(call: Path): Path {
  const { parent, field } = call;
  const continuesChain = parent!.node.type.startsWith('Optional') && (field === 'object' || field === 'callee');
  const isPassedOn = continuesChain || ['AwaitExpression', 'TSNonNullExpression'].includes(parent!.node.type);
  return isPassedOn ? valueOf(parent!) : call;
}

/** In `new new A()()`, a call at its start would become the thing that is constructed. */
function beginsConstructor(path: Path): boolean {
  if (path.node.extra?.parenthesized) return false;
  if (path.field === 'callee' && path.parent!.node.type === 'NewExpression') return true;
  return path.field === 'object' && beginsConstructor(path.parent!);
}

export function watchCall(index: number, call: Path, edits: Edits): void {
  const watched = valueOf(call);
  const { node, parent } = watched;
  const isUnused =
    parent!.node.type === 'ExpressionStatement' ||
    (parent!.node.type === 'UnaryExpression' && parent!.node.operator === 'delete');
  if (isUnused) return;
  // Inside a probe or a mark of the same extent. Around an `await`, it is outside what a probe puts there.
  const extent = node.type === 'AwaitExpression' ? node : between(node.start! + 0.5, node.end!);
  const [open, close] = beginsConstructor(watched) ? ['(', ')'] : ['', ''];
  edits.open(node.start!, `${open}${RUNTIME_GLOBAL}.gave(${index},`, extent);
  edits.close(node.end!, `)${close}`, extent);
}
