// The inputs of an expression are variables of the function around it, which may change them between two evaluations.
import { isExpression } from '../../source/memoizable';
import { encloses } from '../../source/nodes';
import { isShared } from '../../source/shared-calls';
import { isFunction, type Path } from '../../source/walk';
import type { Finding } from '../model/findings';
import { Frame } from '../model/scope';
import { routeTo, type Trace, type Write } from '../model/trace';
import { reachable, type Atom } from '../model/values';
import type { MutableArgument } from './keys';
import type { Subject } from './subject';

function loopsAround({ parent }: Path): Path[] {
  if (!parent || isFunction(parent.node)) return [];
  return /^(For|While|DoWhile)/.test(parent.node.type) ? [parent, ...loopsAround(parent)] : loopsAround(parent);
}

/** `mutable` names the inputs whose content is read, although the key holds only their identity. */
export function changedInputs(
  { source, module, setups }: Subject,
  check: Trace,
  mutable: MutableArgument[],
): Finding[] {
  if (!isExpression(source) || isShared(source)) return [];
  const owner = setups.at(-1)!;
  const scope = owner.callScopes.get(source.path.node)!;
  const loops = loopsAround(source.path);
  // An object that the function makes is met again only on another turn of a loop that began after it was made.
  const isMetAgain = ({ target, site }: Write): boolean => {
    if (target.kind !== 'instance' || target.trace !== owner) return true;
    const [made, written] = [{ node: target.node, frame: target.frame }, site].map(
      (each) => routeTo(each).at(-1)!.node,
    );
    return loops.some(({ node }) => encloses(node, written) && !encloses(node, made));
  };
  return source.inputs.flatMap(({ name, uses }): Finding[] => {
    const isMutable = mutable.some((each) => each.name === name);
    const held = isMutable ? reachable(scope.lookup(name)?.ever ?? []) : new Set<Atom>();
    const changes = owner.writes.filter((write) => held.has(write.target as Atom) && isMetAgain(write));
    const change = changes.find(({ certain }) => certain) ?? changes[0];
    if (!change) return [];
    const site = { node: uses[0].node, frame: new Frame(check, module) };
    const detail = `at line ${routeTo(change.site).at(-1)!.node.loc!.start.line}`;
    return [{ kind: 'changed-state', certain: change.certain, site, detail }];
  });
}
