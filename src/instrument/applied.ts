import type { Function as FunctionNode, Node } from '@babel/types';
import { RUNTIME_GLOBAL } from '../protocol/plan';
import { inlineCache, isMethodCall, isTransparent, lookupIn, type MethodCall } from '../source/caches';
import { spellKey } from '../source/names';
import { isFunction, walk, type Path } from '../source/walk';
import { Layer, type Edits } from './edits';

const APPLIED = `${RUNTIME_GLOBAL}.applied`;

/** A compiler may have renamed the lookup's variable, or moved an async body into a generator. */
function firstLookup({ body }: FunctionNode): MethodCall | undefined {
  let found: MethodCall | undefined;
  walk({ node: body }, ({ node }) => {
    if (isMethodCall(node, 'lookup')) found ??= node;
    return !found;
  });
  return found;
}

/** The test of the `if` that tells a miss from a hit in an inline cache. No other `if` follows it. */
function missTest({ body }: FunctionNode): Node | undefined {
  let test: Node | undefined;
  walk({ node: body }, ({ node }) => {
    if (node.type === 'IfStatement') test = node.test;
    // A compiler may have moved an async body into a generator.
    return node.type !== 'IfStatement' && (!isFunction(node) || node.generator === true);
  });
  return test;
}

function isPassedToMemoize({ parent, field }: Path): boolean {
  if (field !== 'arguments' || parent!.node.type !== 'CallExpression') return false;
  return /(^|\.)memoize\d*$/.test(spellKey(parent!.node.callee, false));
}

/** Lets a trial stand in for the cache that Apply has given a function. `probe` is an expression for its probe. */
export function linkAppliedCache(source: Path<FunctionNode>, node: FunctionNode, probe: string, edits: Edits): void {
  const lookup = lookupIn(source.node) && firstLookup(node);
  const test = isTransparent(inlineCache(source)) && missTest(node);
  if (test) {
    edits.open(test.start!, `${APPLIED}.isTried(${probe})||(`, node);
    edits.close(test.end!, ')', node);
  } else if (lookup) {
    const cache = lookup.callee.object;
    edits.open(cache.start!, `${APPLIED}.consult(`, lookup);
    edits.close(cache.end!, `,${probe})`, lookup);
  } else if (isPassedToMemoize(source) && node.type.endsWith('Expression')) {
    edits.wrap(node, `${APPLIED}.offer(`, `,()=>${probe})`, Layer.AppliedOffer);
  }
}
