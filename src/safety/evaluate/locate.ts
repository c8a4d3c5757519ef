import type { Node } from '@babel/types';
import { isField } from '../../source/nodes';
import { isFunction, type Path } from '../../source/walk';
import type { Trace } from '../model/trace';
import type { Closure } from '../model/values';
import type { Module } from '../modules/module';
import { traceOf } from './entry';
import { load } from './imports';

export interface Located {
  closure: Closure;
  /** The traces that made it and what it can see, outermost first. */
  setups: Trace[];
}

/** The functions and classes that must run before a function exists, outermost first. */
function makersOf({ parent }: Path): Node[] {
  if (!parent) return [];
  const { node } = parent;
  if (isField(node) && !node.static) return [...makersOf(parent), parent.parent!.parent!.node];
  return isFunction(node) ? [...makersOf(parent), node] : makersOf(parent);
}

/** Evaluates the code around a function until that makes it. Nothing if it lies in code that is never reached. */
export function locate(module: Module, path: Path): Located | undefined {
  const setups = [load(module).trace];
  const find = (node: Node): Closure | undefined => setups.at(-1)!.closures.find(({ code }) => code.node === node);
  for (const maker of makersOf(path)) {
    // A function that runs only where it stands has run already, with its real arguments. Several runs need one trace
    // that stands for them all.
    const { entered, closures } = setups.at(-1)!;
    const runs = new Set(closures.map(({ frame }) => frame).filter(({ closure }) => closure?.code.node === maker));
    if (entered.has(maker) && module.facts.setupOnly.has(maker) && runs.size <= 1) continue;
    const closure = find(maker);
    if (!closure) return undefined;
    setups.push(traceOf(closure, 'setup'));
  }
  const closure = find(path.node);
  return closure && { closure, setups };
}
