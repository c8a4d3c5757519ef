// Code that changes outer state and then puts it back. Whether it always does is not checked, so it stays a doubt.
import type { Node } from '@babel/types';
import { spellKey } from '../../source/names';
import { isCall, isMemberAccess, isSameReference, ownNodes, plainKey } from '../../source/nodes';

function targetOf(node: Node): Node | undefined {
  if (node.type === 'AssignmentExpression') return node.left;
  return node.type === 'UpdateExpression' || node.type === 'UnaryExpression' ? node.argument : undefined;
}

/** `const saved = a.b; a.b = other; ...; a.b = saved;` */
export function isUndone(node: Node, fn: Node | undefined): boolean {
  const target = targetOf(node);
  if (!target) return false;
  const same = (a: Node | null | undefined, b: Node): boolean => Boolean(a && isSameReference(a, b));
  const nodes = ownNodes(fn);
  const writesTo = (place: Node): Node[] =>
    nodes.filter((each) => each.type !== 'UnaryExpression' && same(targetOf(each), place));
  const [first, ...later] = writesTo(target);
  const last = later.at(-1);
  if (last?.type !== 'AssignmentExpression' || last.operator !== '=' || writesTo(last.right).length > 0) return false;
  return nodes.some(
    (each) =>
      each.type === 'VariableDeclarator' &&
      each.end! <= first.start! &&
      same(each.id, last.right) &&
      same(each.init, target),
  );
}

/** `while ((match = pattern.exec(text))) { ... }` ends with a failed match, which resets the pattern's position. */
export function runsToExhaustion(node: Node, fn: Node | undefined): boolean {
  return ownNodes(fn).some((loop) => {
    if (loop.type !== 'WhileStatement' && loop.type !== 'ForStatement') return false;
    if (!loop.test || node.start! < loop.test.start! || node.end! > loop.test.end!) return false;
    return (
      loop.test.type !== 'LogicalExpression' && !ownNodes(loop.body).some(({ type }) => type === 'ReturnStatement')
    );
  });
}

/** `pattern.test(text) ? text.replace(pattern, ...) : text` leaves the pattern's position at 0 either way. */
export function isTestBeforeReplace(node: Node, fn: Node | undefined): boolean {
  if (!isCall(node) || !isMemberAccess(node.callee)) return false;
  const pattern = node.callee.object;
  const replaces = (call: Node): boolean =>
    isCall(call) &&
    isMemberAccess(call.callee) &&
    /^replace(All)?$/.test(plainKey(call.callee) ?? '') &&
    call.arguments.length > 0 &&
    isSameReference(call.arguments[0], pattern);
  return ownNodes(fn).some(
    (each) => each.type === 'ConditionalExpression' && each.test === node && replaces(each.consequent),
  );
}

/** Whether an object literal sets this property to a string, and spreads nothing over it. */
export function hasTextProperty(node: Node, key: string): boolean {
  if (node.type !== 'ObjectExpression') return false;
  const last = node.properties.findLast(
    (each) => each.type === 'SpreadElement' || spellKey(each.key, each.computed) === key,
  );
  return last?.type === 'ObjectProperty' && last.value.type === 'StringLiteral';
}

/** Years below 100 are made by setting every field of `new Date()`, which leaves nothing of the clock. */
export function isOverwrittenDate(node: Node, fn: Node | undefined): boolean {
  const nodes = ownNodes(fn);
  const declarator = nodes.find((each) => each.type === 'VariableDeclarator' && each.init === node);
  if (declarator?.type !== 'VariableDeclarator') return false;
  const sets = (fields: string, count: number): boolean =>
    nodes.some(
      (call) =>
        isCall(call) &&
        isMemberAccess(call.callee) &&
        isSameReference(call.callee.object, declarator.id) &&
        [`set${fields}`, `setUTC${fields}`].includes(plainKey(call.callee)!) &&
        call.arguments.length === count,
    );
  return sets('FullYear', 3) && sets('Hours', 4);
}
