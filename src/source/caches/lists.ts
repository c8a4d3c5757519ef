// A short list of calls as a cache: `let entry = calls.find(isSame); if (!entry) calls.unshift((entry = make()))`.
import type { Node } from '@babel/types';
import { encloses, functionAround, isMemberAccess, unwrap } from '../nodes';
import { isFunction, walk, type Path } from '../walk';
import { spell, type Access } from './accesses';
import { Body, rootOf } from './body';
import { doesWork, type Consultation } from './consultations';
import { omittedBy } from './inputs';
import { isReturned, memberName, namesIn, outermostValue } from './syntax';

/** What `(entry) => entry.a === a && Object.is(entry.b, b)` compares with. Only variables can be read twice unnoticed. */
function comparedIn(test: Node, entry: string): Node[] | undefined {
  if (test.type === 'LogicalExpression' && test.operator === '&&') {
    const [left, right] = [comparedIn(test.left, entry), comparedIn(test.right, entry)];
    return left && right && [...left, ...right];
  }
  const isCall = test.type === 'CallExpression' && memberName(test.callee) === 'is';
  const sides = isCall
    ? test.arguments
    : test.type === 'BinaryExpression' && test.operator === '==='
      ? [test.left, test.right]
      : [];
  const others = sides.map(unwrap).filter((side) => !isMemberAccess(side) || !namesIn(rootOf(side)).has(entry));
  return sides.length === 2 && others.length === 1 && /^(Identifier|ThisExpression)$/.test(others[0].type)
    ? others
    : undefined;
}

function readSearch(path: Path): Access | undefined {
  const { node } = path;
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression' || memberName(node.callee) !== 'find')
    return undefined;
  const [key] = node.arguments;
  if (key?.type !== 'ArrowFunctionExpression' || key.params[0]?.type !== 'Identifier') return undefined;
  const parts = comparedIn(key.body, key.params[0].name);
  return parts && { kind: 'get', syntax: 'list', path, store: node.callee.object, key, parts };
}

/** `path` may be the search of such a list. */
export function readListConsultation(path: Path, text: string): Consultation | undefined {
  const lookup = readSearch(path);
  const fn = lookup && functionAround(path);
  const declarator = fn && outermostValue(path).parent!.node;
  if (!lookup || !fn || declarator?.type !== 'VariableDeclarator' || declarator.id.type !== 'Identifier')
    return undefined;
  const { name } = declarator.id;
  const body = new Body(fn);
  const guard = body.guards.find(
    ({ node, test }) => node.type === 'IfStatement' && test.start! > declarator.end! && namesIn(test).has(name),
  );
  if (guard?.node.type !== 'IfStatement') return undefined;
  const branch = guard.node.consequent;
  const stores: Access[] = [];
  walk(fn, (inner) => {
    const { node } = inner;
    if (node !== fn.node && isFunction(node)) return false;
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression' || node.arguments.length !== 1)
      return;
    const isOnMiss = guard.exits ? node.start! > guard.node.end! : encloses(branch, node);
    const adds =
      /^(unshift|push)$/.test(memberName(node.callee) ?? '') &&
      spell(node.callee.object, text) === spell(lookup.store, text);
    if (isOnMiss && adds)
      stores.push({ ...lookup, kind: 'set', path: inner, store: node.callee.object, value: node.arguments[0] });
  });
  if (stores.length !== 1 || stores[0].value!.type === 'SpreadElement') return undefined;
  const defined = body.definitions.filter(
    ({ value, isPartial }) => !isPartial && value.start! > guard.test.end! && value.end! < stores[0].path.node.end!,
  );
  const sources = [stores[0].value!, ...defined.map(({ value }) => value)].filter(doesWork);
  // A list of groups returns nothing of the one that it finds.
  const returnsResult = body.uses.some(
    ({ node, parent }) => node.name === name && isMemberAccess(parent!.node) && isReturned(parent!),
  );
  if (sources.length === 0 || !returnsResult) return undefined;
  return {
    lookup,
    stores: [{ access: stores[0], relation: 'miss' }],
    sources,
    outer: [],
    omitted: omittedBy(lookup, sources, body),
  };
}
