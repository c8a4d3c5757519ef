// An expression's probe stands in its place, with no function around it: that would add a frame to stack traces.
// An expression cannot hold a `try`, so the function around it reports a call that has thrown.
import type { BlockStatement, Function as FunctionNode } from '@babel/types';
import { PREFIX } from '../protocol/markers';
import { isLiteral, isShared } from '../source/shared-calls';
import type { Path } from '../source/walk';
import { Layer, type Edits } from './edits';
import type { ModuleScope, ProbeName } from './module-scope';
import type { ExpressionPlace, ExpressionSite } from './sites';

const MAX_TEXT_LENGTH = 200;

/** What a function must add for the probed expressions in it. */
interface OpenCalls {
  declarations: string;
  /** Reports the calls that were begun and not ended. */
  abandon: string;
}

/** An opening parenthesis there could continue the statement before, if that has no semicolon. */
function beginsStatement(path: Path): boolean {
  for (let outer = path.parent; outer && outer.node.start === path.node.start; outer = outer.parent) {
    if (outer.node.type === 'ExpressionStatement') return true;
  }
  return false;
}

/** The `catch` and `finally` blocks of its own function that run when the expression throws. */
function handlersOf({ compiled, owner }: ExpressionPlace): BlockStatement[] {
  const blocks: BlockStatement[] = [];
  for (let inner: Path = compiled; inner.node !== owner; inner = inner.parent!) {
    const outer = inner.parent!.node;
    if (outer.type !== 'TryStatement') continue;
    if (inner.field === 'block' && outer.handler) blocks.push(outer.handler.body);
    if (inner.field !== 'finalizer' && outer.finalizer) blocks.push(outer.finalizer);
  }
  return blocks;
}

function addProbe({ file, source, text: whole }: ExpressionSite, scope: ModuleScope): ProbeName {
  const text = whole.replace(/\s+/g, ' ');
  const expression = text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH - 1)}…` : text;
  const labels = source.inputs.map(({ name }) => name);
  const within = isShared(source) ? [...new Set(source.places.map(({ owner }) => owner.name))] : undefined;
  const { name, line } = source;
  return scope.addProbe(() => ({ file, name, line, labels, expression, within, isAsync: false, asyncInSource: false }));
}

/** The arguments as a key. One that may run a getter is read once, ahead of the call, into a variable. */
function argumentsOf(
  { compiled }: ExpressionPlace,
  call: string,
  edits: Edits,
): { values: string[]; kept: string[][] } {
  const kept: string[][] = [];
  const values = compiled.node.arguments.map((argument, index) => {
    const text = edits.code.slice(argument.start!, argument.end!);
    if (argument.type === 'Identifier' || isLiteral(argument)) return text;
    kept.push([`${call}_${index}`, text]);
    edits.replace(argument.start!, argument.end!, `${call}_${index}`);
    return `${call}_${index}`;
  });
  return { values, kept };
}

function probePlace(place: ExpressionPlace, name: ProbeName, calls: OpenCalls, scope: ModuleScope, edits: Edits): void {
  const { compiled, inputs } = place;
  const { node } = compiled;
  const { variable: probe, started } = name;
  const call = `${PREFIX}x${probe.slice(probe.lastIndexOf('_') + 1)}`;
  const { values, kept } = inputs ? { values: inputs, kept: [] } : argumentsOf(place, call, edits);

  const reads = kept.map(([variable, text]) => `${variable}=(${text}),`).join('');
  const enter = `(${reads}${call}=--(${started}).skip<0&&${probe}.enter([${['0', ...values].join(',')}]))`;
  const wrapper = node.type === 'NewExpression' ? `new ${scope.helper('made')}` : beginsStatement(compiled) ? '0,' : '';
  const answer = `${probe}.answer(${call}=false)`;
  const before = `${wrapper}(${enter}===true?${answer}:${scope.helper('leave')}(${probe},${call},`;
  edits.wrap(node, before, `,${call}=false))`, Layer.ExpressionProbe);

  // An inner expression comes later in the source, and must be reported first.
  const abandon = `if(${call})${call}=void ${probe}.fail(${call});`;
  calls.declarations += `var ${[call, ...kept.map(([variable]) => variable)].join(',')};`;
  calls.abandon = abandon + calls.abandon;
  for (const block of handlersOf(place)) {
    edits.open(block.start! + 1, abandon, block, Layer.AbandonedCall, node.start! - node.end!);
  }
}

/** Gives what each function around them must add. */
export function probeExpressions(
  sites: ExpressionSite[],
  scope: ModuleScope,
  edits: Edits,
): Map<FunctionNode, OpenCalls> {
  const places = sites
    .flatMap((site) => site.places.map((place) => ({ site, place, node: place.compiled.node })))
    .sort((a, b) => a.node.start! - b.node.start! || b.node.end! - a.node.end!);
  const probes = new Map<ExpressionSite, ProbeName>();
  const owners = new Map<FunctionNode, OpenCalls>();
  for (const { site, place } of places) {
    if (!probes.has(site)) probes.set(site, addProbe(site, scope));
    if (!owners.has(place.owner)) owners.set(place.owner, { declarations: '', abandon: '' });
    probePlace(place, probes.get(site)!, owners.get(place.owner)!, scope, edits);
  }
  return owners;
}
