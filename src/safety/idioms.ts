// Code that changes outer state and then puts it back. Whether it always does is not checked, so it stays a doubt.
import type { Node } from '@babel/types';
import { isFunction, walk } from '../source/walk';
import type { Site } from './trace';

/** The nodes under `root`, without those of the functions inside it. */
function nodesOf(root: Node | undefined): Node[] {
  const nodes: Node[] = [];
  if (root) walk({ node: root }, ({ node }) => (nodes.push(node), node === root || !isFunction(node)));
  return nodes;
}

function targetOf(node: Node): Node | undefined {
  if (node.type === 'AssignmentExpression') return node.left;
  return node.type === 'UpdateExpression' || node.type === 'UnaryExpression' ? node.argument : undefined;
}

/** `const saved = a.b; a.b = other; ...; a.b = saved;` */
export function isUndone({ node, frame }: Site): boolean {
  const target = targetOf(node);
  if (!target) return false;
  const text = (part: Node | null | undefined): string => (part ? frame.module.text.slice(part.start!, part.end!) : '');
  const nodes = nodesOf(frame.closure?.code.node);
  const writesTo = (place: Node): Node[] =>
    nodes.filter((each) => each.type !== 'UnaryExpression' && text(targetOf(each)) === text(place));
  const [first, ...later] = writesTo(target);
  const last = later.at(-1);
  if (last?.type !== 'AssignmentExpression' || last.operator !== '=' || writesTo(last.right).length > 0) return false;
  return nodes.some(
    (each) =>
      each.type === 'VariableDeclarator' &&
      each.end! <= first.start! &&
      text(each.id) === text(last.right) &&
      text(each.init) === text(target),
  );
}

/** `while ((match = pattern.exec(text))) { ... }` ends with a failed match, which resets the pattern's position. */
export function runsToExhaustion({ node, frame }: Site): boolean {
  return nodesOf(frame.closure?.code.node).some((loop) => {
    if (loop.type !== 'WhileStatement' && loop.type !== 'ForStatement') return false;
    if (!loop.test || node.start! < loop.test.start! || node.end! > loop.test.end!) return false;
    return loop.test.type !== 'LogicalExpression' && !nodesOf(loop.body).some(({ type }) => type === 'ReturnStatement');
  });
}
