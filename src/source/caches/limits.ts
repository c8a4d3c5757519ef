// The limit of a store that is written by hand, and how the store makes room.
import type { BinaryExpression, Node } from '@babel/types';
import type { Eviction } from '../../protocol/audit';
import { encloses, functionAround, isMemberAccess } from '../nodes';
import { isFunction, walk, type Path } from '../walk';
import { spell } from './accesses';
import type { Consultation } from './consultations';
import { literalAt } from './size';
import { below, memberName } from './syntax';

/** How many entries fewer than its limit a store holds, if it compares its size in this way before it stores. */
const SPARE: Record<string, number> = { '>=': 0, '===': 0, '==': 0, '<': 0, '>': -1, '<=': -1 };

/** The calls of a method on a store, below a node. */
function callsOf(method: string, store: string, root: Path, text: string): Path<Node & { arguments: Node[] }>[] {
  const calls: Path<Node & { arguments: Node[] }>[] = [];
  walk(root, (path) => {
    const { node } = path;
    if (node.type !== 'CallExpression' || !isMemberAccess(node.callee) || memberName(node.callee) !== method) return;
    if (spell(node.callee.object, text) === store) calls.push({ ...path, node });
  });
  return calls;
}

/** The branch that a full store leads to, if the comparison alone decides that. */
function branchOf({ node, parent, field }: Path<BinaryExpression>): Path | undefined {
  const outer = parent!.node;
  if (field !== 'test' || node.operator.startsWith('<')) return undefined;
  if (outer.type === 'IfStatement') return below(parent!, outer.consequent);
  return outer.type === 'WhileStatement' ? below(parent!, outer.body) : undefined;
}

/** `store.delete(store.keys().next().value)`, in one statement or several. */
function deletesOldest(branch: Path, store: string, text: string): boolean {
  let repeats = false;
  walk(
    branch,
    ({ node }) => void (repeats ||= isFunction(node) || /^(For|While|DoWhile)\w*Statement$/.test(node.type)),
  );
  const takesFirst = ({ parent }: Path): boolean =>
    memberName(parent!.node) === 'next' ||
    (parent!.node.type === 'VariableDeclarator' && parent!.node.id.type === 'ArrayPattern');
  return (
    !repeats &&
    callsOf('delete', store, branch, text).length === 1 &&
    callsOf('keys', store, branch, text).some(takesFirst)
  );
}

/** A list drops from the end at which it does not add, and renews an entry by moving it. */
function policyOfList({ lookup, stores }: Consultation, branch: Path, text: string): Eviction['policy'] {
  const list = spell(lookup.store, text);
  const { node } = stores[0].access.path;
  const drop = node.type === 'CallExpression' && memberName(node.callee) === 'push' ? 'shift' : 'pop';
  if (callsOf(drop, list, branch, text).length !== 1) return 'unknown';
  const moves = callsOf(drop === 'pop' ? 'unshift' : 'push', list, functionAround(lookup.path)!, text).length > 1;
  return moves ? 'lru' : 'fifo';
}

function policyOf(consultation: Consultation, branch: Path | undefined, text: string): Eviction['policy'] {
  if (branch && consultation.lookup.parts) return policyOfList(consultation, branch, text);
  if (!branch || !deletesOldest(branch, spell(consultation.stores[0].access.store, text), text)) return 'unknown';
  return renewsHits(consultation, text) ? 'lru' : 'fifo';
}

/** Whether it deletes a key that it has found and sets it again, which makes that the newest. */
function renewsHits({ lookup, stores }: Consultation, text: string): boolean {
  const fn = functionAround(lookup.path) ?? lookup.path;
  const ofKey = (method: string): Path[] =>
    callsOf(method, spell(lookup.store, text), fn, text).filter(
      ({
        node: {
          arguments: [key],
        },
      }) => key && spell(key, text) === spell(lookup.key, text),
    );
  const setsHit = ({ node }: Path): boolean =>
    stores.every(({ access, relation }) => access.path.node !== node || relation === 'any-lookup');
  const follows = (set: Path, deletion: Path): boolean =>
    set.node.start! > deletion.node.end! && encloses(set.parent!.parent!.node, deletion.node);
  return ofKey('set').some((set) => setsHit(set) && ofKey('delete').some((deletion) => follows(set, deletion)));
}

/** A size that is only reported is no limit. */
function onlyLogs({ node }: Path): boolean {
  const statements = node.type === 'BlockStatement' ? node.body : [node];
  return statements.every((statement) => {
    const call = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
    return call?.type === 'CallExpression' && /^(log|warn|info|debug|error)$/.test(memberName(call.callee) ?? '');
  });
}

/** The `LIMIT` of `if (cache.size >= LIMIT)`, in the function that stores. */
export function limitOf(consultation: Consultation, text: string): { bound: Path; eviction: Eviction } | undefined {
  const { access } = consultation.stores[0];
  const owner = functionAround(access.path);
  const store = spell(access.store, text);
  const comparisons: Path<BinaryExpression>[] = [];
  if (!owner) return undefined;
  walk(owner, (path) => {
    const { node } = path;
    if (node.type !== 'BinaryExpression' || !(node.operator in SPARE) || !isMemberAccess(node.left)) return;
    if (memberName(node.left) !== (access.parts ? 'length' : 'size') || spell(node.left.object, text) !== store) return;
    const value = literalAt(below(path, node.right))?.value;
    const branch = branchOf({ ...path, node });
    if (value && Number.isSafeInteger(value) && !(branch && onlyLogs(branch))) comparisons.push({ ...path, node });
  });
  // With two, such as a mark to trim down to, neither is its size.
  if (comparisons.length !== 1) return undefined;
  const [comparison] = comparisons;
  const { operator, right, start } = comparison.node;
  const policy = policyOf(consultation, branchOf(comparison), text);
  const spare = SPARE[operator] + Number(start! > access.path.node.start!);
  return { bound: below(comparison, right), eviction: { policy, spare } };
}
