// Runs a function or class without a caller: its arguments are whatever its types allow.
import type * as t from '@babel/types';
import { declaredParameters } from '../../source/key-shape';
import { isClass, isMemberAccess, ownNodes, plainKey } from '../../source/nodes';
import { Frame } from '../model/scope';
import { Trace, fill, owns, type Purpose, type Site } from '../model/trace';
import { ANY_KEY, NOTHING, NULLISH, argumentsFrom, isClosure, leadsTo, union, unionOf } from '../model/values';
import type { Arguments, Atom, Closure, Instance, Value } from '../model/values';
import { documentedType, typeOfDefault } from '../syntax/jsdoc';
import { invoke, runFunction } from './calls';
import { allocateInstance, constructorOf, initialize } from './classes';
import { inputPart, typedInput } from './inputs';
import { plainData } from './iteration';
import { COPIED_INPUTS } from './properties';

export interface Call {
  receiver: Value;
  args: Arguments;
}

const STEPS = { check: 60_000, setup: 20_000, summary: 5000, load: 0 };
// Traces that start other traces nest on the real stack.
const MAX_NESTING = 20;

function start(closure: Closure, purpose: Purpose): Site {
  const { node, scope } = closure.code;
  return { node, frame: new Frame(new Trace(scope.frame.module, purpose), scope.frame.module) };
}

function settle({ frame: { trace } }: Site, pass: () => void): void {
  trace.settle(STEPS[trace.purpose], pass);
}

export function anyArguments({ frame }: Site, closure?: Closure): Arguments {
  const args: Arguments = { list: [] };
  if (!closure) return args;
  const node = closure.code.node as t.Function;
  const { module } = closure.code.scope.frame;
  const own = module === frame.module ? frame : new Frame(frame.trace, module);
  for (const declared of declaredParameters(node)) {
    const parameter = declared.type === 'TSParameterProperty' ? declared.parameter : declared;
    const target = (parameter.type === 'AssignmentPattern' ? parameter.left : parameter) as t.Identifier;
    // In JavaScript a default is only a hint, on which no verdict may rest: `since = 0` may be given a date.
    const isInferred = frame.trace.purpose !== 'check' || /\.[cm]?tsx?$/.test(module.file);
    const inferred = isInferred ? typeOfDefault(parameter) : undefined;
    const type = target.typeAnnotation ?? inferred ?? documentedType(module.text, node, parameter);
    const value = typedInput({ node: parameter, frame: own }, type, 'argument');
    if (parameter.type !== 'RestElement') args.list.push(target.optional ? union(value, NULLISH) : value);
    else args.rest = unionOf(value, (atom) => (atom.kind === 'input' ? inputPart(atom, ANY_KEY) : [atom]));
  }
  if (module.mentionsArguments) args.rest ??= typedInput({ node: node.body, frame: own }, undefined, 'argument');
  return args;
}

/** The trace of a class's construction. Its `specimen` stands for every instance. */
export function specimenTrace(closure: Closure): Trace {
  const { traces } = closure.frame.module.project;
  const known = traces.specimen.get(closure);
  if (known) return known;
  const site = start(closure, 'setup');
  const { trace } = site.frame;
  return traces.record('specimen', closure, trace, () => {
    const self = (trace.specimen = allocateInstance(site, closure));
    self.lineage!.push(closure);
    fill(self, COPIED_INPUTS, typedInput(site, undefined, 'this'));
    let declaring: Closure | undefined = closure;
    while (declaring && !constructorOf(declaring)) declaring = declaring.prototypes.find(isClosure);
    const args = anyArguments(site, declaring && constructorOf(declaring));
    settle(site, () => initialize(site, closure, self, args));
  });
}

/** What a value of this class may be. Subclasses count where their methods could be called. */
export function specimensOf(closure: Closure, { purpose }: Trace): Instance[] {
  const classes = new Set([closure]);
  if (purpose !== 'summary')
    for (const base of classes) for (const sub of base.subclasses ?? []) classes.add(sub as Closure);
  return [...classes].map((member) => specimenTrace(member).specimen!);
}

/** A method that uses a property which its object lacks is meant to be copied to another. */
function isMixin(home: Instance, method: t.Node): boolean {
  if (home.node.type !== 'ObjectExpression' || home.prototypes.length > 0 || home.slots.has(ANY_KEY)) return false;
  return ownNodes(method).some((node) => {
    const key = isMemberAccess(node) && node.object.type === 'ThisExpression' ? plainKey(node) : undefined;
    return key !== undefined && !(key in Object.prototype) && !home.slots.has(key) && !home.slots.has(`get ${key}`);
  });
}

export function anyReceiver(site: Site, { home, code }: Closure): Value {
  const declared = (code.node as t.Function).params.find((p) => p.type === 'Identifier' && p.name === 'this');
  if (declared) return typedInput({ ...site, node: declared }, (declared as t.Identifier).typeAnnotation, 'this');
  if (home?.owner && isClosure(home.owner)) return specimensOf(home.owner, site.frame.trace);
  if (!home) return typedInput(site, undefined, 'this');
  // A static method is called on subclasses too.
  const homes = new Set([home]);
  for (const { subclasses = [] } of homes) for (const subclass of subclasses) homes.add(subclass);
  return isMixin(home, code.node) ? [...homes, ...typedInput(site, undefined, 'this')] : [...homes];
}

export function traceOf(closure: Closure, purpose: 'setup' | 'summary'): Trace {
  const { traces } = closure.frame.module.project;
  const { node } = closure.code;
  if (isClass(node)) return specimenTrace(closure);
  if ('kind' in node && node.kind === 'constructor') return specimenTrace(closure.home!.owner as Closure);
  const known = traces[purpose].get(closure);
  if (known) return known;
  const site = start(closure, purpose);
  const { trace } = site.frame;
  return traces.record(purpose, closure, trace, () => {
    trace.receiver = node.type === 'ArrowFunctionExpression' ? NOTHING : anyReceiver(site, closure);
    const args = anyArguments(site, closure);
    settle(site, () => (trace.result = runFunction(site, closure, args, trace.receiver)));
  });
}

/** Evaluates the function in question. `callAt` says what a caller might pass. */
export function checkTrace(
  closure: Closure,
  callAt: (site: Site) => Call,
  assumed: Pick<Trace, 'standIns' | 'distrustsState' | 'primitiveReads'>,
): Trace {
  const site = start(closure, 'check');
  const trace = Object.assign(site.frame.trace, callAt(site), assumed);
  settle(site, () => (trace.result = runFunction(site, closure, trace.args, trace.receiver)));
  return trace;
}

/** What `bind` made holds its receiver and first arguments, which no summary of the function itself would see. */
export function boundTrace(bound: Instance): Trace {
  const { module } = bound.frame;
  const { traces } = module.project;
  const known = traces.summary.get(bound);
  if (known) return known;
  const site = { node: bound.node, frame: new Frame(new Trace(module, 'summary'), module) };
  const { trace } = site.frame;
  return traces.record('summary', bound, trace, () =>
    settle(site, () => (trace.result = invoke(site, [bound], { list: [], rest: plainData(site, true) }))),
  );
}

/**
 * In a summary, a call that is handed no shared state is not followed: the callee's own summary shows what it changes.
 * That keeps the summary of a module linear. Returns `undefined` for a call that must be followed.
 */
export function summarizedResult(site: Site, closure: Closure, args: Arguments, receiver: Value): Value | undefined {
  const { trace, call } = site.frame;
  if (trace.purpose !== 'summary' || !call || owns(site, closure)) return undefined;
  const matters = (atom: Atom): boolean =>
    atom.kind === 'instance'
      ? !owns(site, atom) || Boolean(atom.code ?? atom.lineage)
      : atom.kind === 'input' && !owns(site, atom);
  // The summary of a method is about these receivers already.
  const usual = (atom: Atom): boolean =>
    atom === closure.home ||
    (atom.kind === 'instance' &&
      atom === atom.trace.specimen &&
      atom.lineage!.includes(closure.home?.owner as Instance));
  const given = union(
    argumentsFrom(args),
    receiver.filter((atom) => !usual(atom)),
  );
  if (leadsTo(given, matters)) return undefined;
  if (trace.module.project.traces.nesting > MAX_NESTING) return undefined;
  const callee = traceOf(closure, 'summary');
  const isOuter = (atom: Atom): boolean => !('trace' in atom) || atom.trace !== callee;
  if (callee.result.every(isOuter)) return callee.result;
  // What the callee makes is new on each call, but may hold shared state.
  const [data] = plainData(site, true) as Instance[];
  const holdsState = leadsTo(
    callee.result,
    (atom) =>
      atom.kind === 'instance' &&
      isOuter(atom) &&
      (!atom.code || atom.slots.size > Number(atom.slots.has('prototype'))),
  );
  const makesInstance = callee.result.some(
    (atom) => atom.kind === 'instance' && !isOuter(atom) && (atom.lineage || atom.code),
  );
  if (makesInstance || holdsState) return undefined;
  return union(callee.result.filter(isOuter), [data]);
}
