// What is checked: a function, or an expression taken as a function of the variables that it reads.
import type * as t from '@babel/types';
import { type Input } from '../../source/expressions';
import { isExpression, type Memoizable } from '../../source/memoizable';
import { isShared } from '../../source/shared-calls';
import { isFunction } from '../../source/walk';
import { anyArguments, anyReceiver, specimensOf, traceOf, type Call } from '../evaluate/entry';
import { brandedInput, typedInput } from '../evaluate/inputs';
import { locate } from '../evaluate/locate';
import { Frame, type Scope } from '../model/scope';
import { allocate, type Site, type Trace } from '../model/trace';
import { BOOLEAN, NOTHING, REACTIVE, isClosure, isNullish, unionOf } from '../model/values';
import type { Closure, Value } from '../model/values';
import type { Module } from '../modules/module';
import { isVueOption } from '../syntax/components';

export interface Subject {
  source: Memoizable;
  module: Module;
  closure: Closure;
  /** The traces that made it and what it can see, outermost first. */
  setups: Trace[];
  /** What a caller might pass. */
  callAt: (site: Site) => Call;
}

/** Primitives and local functions stay as the function around the expression has them. Objects are only a type. */
function inputValue(site: Site, { name, binding }: Input, scope: Scope): Value {
  const known = scope.lookup(name)?.ever ?? NOTHING;
  const { frame } = site;
  const here = { node: binding!.id, frame };
  // A variable that looks empty may have been read from state that is filled later.
  if (known.every(isNullish)) return typedInput(here, binding!.id.typeAnnotation, 'argument');
  return unionOf(known, (atom) => {
    if (atom.kind === 'primitive') return atom.brand === 'Boolean' ? BOOLEAN : [atom];
    if (atom.kind === 'builtin' || atom.kind === 'unresolved' || isClosure(atom)) return [atom];
    if (atom.kind === 'input' && atom.type) {
      return typedInput({ ...here, frame: new Frame(frame.trace, atom.type.module) }, atom.type.node, 'argument');
    }
    const [owner] = atom.kind === 'instance' ? (atom.lineage ?? []).filter(isClosure) : [];
    if (owner) return specimensOf(owner, frame.trace);
    const hasCode = atom.kind === 'instance' && [...atom.slots.values()].flat().some(isClosure);
    return hasCode || atom.brand === 'RegExp'
      ? [atom]
      : brandedInput(here, atom.brand === 'Object' ? 'Data' : atom.brand);
  });
}

/** Nothing if it lies in code that is never reached. */
export function subjectOf(module: Module, source: Memoizable): Subject | undefined {
  const located = locate(module, isExpression(source) ? source.owner.path : source.path);
  if (!located) return undefined;
  if (!isExpression(source)) {
    const { closure } = located;
    const callAt: Subject['callAt'] = (site) => ({
      receiver: isVueOption(source.path) ? REACTIVE : anyReceiver(site, closure),
      args: anyArguments(site, closure),
    });
    return { source, module, ...located, callAt };
  }
  const owner = traceOf(located.closure, 'setup');
  const body = source.path.node;
  const scope = owner.callScopes.get(isShared(source) ? source.places[0].path.node : body);
  if (!scope || !isFunction(source.owner.path.node)) return undefined;
  const inputs = source.inputs.filter(({ binding }) => binding);
  const params = inputs.map(({ binding }) => binding!.id);
  const { start, end, loc } = body;
  const node: t.Function = {
    type: 'ArrowFunctionExpression',
    params,
    body,
    expression: true,
    async: false,
    start,
    end,
    loc,
  };
  const closure = Object.assign(allocate(scope.at(node), 'Function'), { code: { node, scope } });
  const callAt: Subject['callAt'] = (site) => ({
    receiver: scope.lookup('this')?.ever ?? NOTHING,
    // Shared calls are a function like any other, whose callers may pass anything.
    args: isShared(source)
      ? anyArguments(site, closure)
      : { list: inputs.map((input) => inputValue(site, input, scope)) },
  });
  return { source, module, closure, setups: [...located.setups, owner], callAt };
}
