// Adds up a call tree: by package, and by function.
import { isAbsolute } from 'node:path';
import type { CallNode, CallTree, Frame } from './call-tree';
import type { Package, Packages } from './packages';
import { BOOT, COLLECTING, IDLE } from './read-samples';

/** What time is spent on. */
export type Purpose = Package | 'startup' | 'garbageCollection' | 'waiting';

export interface FunctionTime {
  frame: Frame;
  package: Package;
  /** With all that it calls. A recursion counts once. */
  totalMs: number;
  /** For the project's functions: the time in which no other of them ran beneath it. */
  ownMs: number;
  /** Its time by the project's function that was nearest above it. */
  callers: Map<FunctionTime, number>;
}

const NODE: Package = { name: 'Node.js', isOwn: false };
const STATES: Record<string, Purpose | undefined> = {
  [BOOT]: 'startup',
  [IDLE]: 'waiting',
  [COLLECTING]: 'garbageCollection',
};
const NODE_LOADER = /^node:internal\/(modules|bootstrap|main)\//;

export function addTo<Key>(sums: Map<Key, number>, key: Key, amount: number): void {
  sums.set(key, (sums.get(key) ?? 0) + amount);
}

/** Node's own code works for the nearest package above it, unless it is finding, reading or compiling a module. */
export function timeByPurpose({ nodes }: CallTree, packages: Packages): Map<Purpose, number> {
  const purposes = new Map<CallNode | undefined, Purpose>([[undefined, NODE]]);
  const sums = new Map<Purpose, number>();
  for (const node of nodes) {
    const { file, name } = node.frame;
    const state = file === '' && Object.hasOwn(STATES, name) ? STATES[name] : undefined;
    const own = isAbsolute(file) ? packages.of(file) : NODE_LOADER.test(file) ? 'startup' : state;
    purposes.set(node, own ?? purposes.get(node.parent)!);
    addTo(sums, purposes.get(node)!, node.selfMs);
  }
  return sums;
}

/** The functions that lie in files, the costliest first. */
export function timeByFunction({ nodes, root }: CallTree, packages: Packages): FunctionTime[] {
  const beneathMs = new Map<CallNode | undefined, number>();
  for (const node of nodes.toReversed()) {
    addTo(beneathMs, node, node.selfMs);
    addTo(beneathMs, node.parent, beneathMs.get(node)!);
  }
  const functions = new Map<Frame, FunctionTime>();
  const timeOf = (frame: Frame): FunctionTime => {
    if (!functions.has(frame)) {
      functions.set(frame, { frame, package: packages.of(frame.file), totalMs: 0, ownMs: 0, callers: new Map() });
    }
    return functions.get(frame)!;
  };
  const onStack = new Set<Frame>();
  // V8 records no more than some hundred frames of a stack, so this recursion is shallow.
  const visit = (node: CallNode, caller: FunctionTime | undefined): void => {
    const fn = isAbsolute(node.frame.file) ? timeOf(node.frame) : undefined;
    const isOutermost = fn !== undefined && !onStack.has(node.frame);
    if (isOutermost) {
      onStack.add(node.frame);
      fn.totalMs += beneathMs.get(node)!;
      if (caller) addTo(fn.callers, caller, beneathMs.get(node)!);
    }
    const nearestOwn = fn?.package.isOwn ? fn : caller;
    if (nearestOwn) nearestOwn.ownMs += node.selfMs;
    for (const child of node.children.values()) visit(child, nearestOwn);
    if (isOutermost) onStack.delete(node.frame);
  };
  visit(root, undefined);
  return [...functions.values()].sort((a, b) => b.totalMs - a.totalMs);
}

/** The time in which `inner` was on the stack beneath `outer`. */
export function timeBeneath({ nodes }: CallTree, outer: Frame, inner: Frame): number {
  const beneathOuter = new Set<CallNode | undefined>();
  const beneathBoth = new Set<CallNode | undefined>();
  for (const node of nodes) {
    if (beneathBoth.has(node.parent) || (node.frame === inner && beneathOuter.has(node.parent))) beneathBoth.add(node);
    if (beneathOuter.has(node.parent) || node.frame === outer) beneathOuter.add(node);
  }
  return nodes.reduce((ms, node) => ms + (beneathBoth.has(node) ? node.selfMs : 0), 0);
}
