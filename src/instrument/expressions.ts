// An expression's probe stands in its place, with no function around it: that would add a frame to stack traces.
// An expression cannot hold a `try`, so the function around it reports a call that has thrown.
import type { BlockStatement } from '@babel/types';
import { PREFIX } from '../protocol/markers';
import type { Path } from '../source/walk';
import { Layer, type Edits } from './edits';
import type { ModuleScope } from './module-scope';
import type { ExpressionSite } from './sites';

const MAX_TEXT_LENGTH = 200;

/** What a function must add for the probed expressions in it. */
export interface OpenCalls {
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
function handlersOf({ compiled, owner }: ExpressionSite): BlockStatement[] {
  const blocks: BlockStatement[] = [];
  for (let inner: Path = compiled; inner.node !== owner; inner = inner.parent!) {
    const outer = inner.parent!.node;
    if (outer.type !== 'TryStatement') continue;
    if (inner.field === 'block' && outer.handler) blocks.push(outer.handler.body);
    if (inner.field !== 'finalizer' && outer.finalizer) blocks.push(outer.finalizer);
  }
  return blocks;
}

export function probeExpression(site: ExpressionSite, calls: OpenCalls, scope: ModuleScope, edits: Edits): void {
  const { file, source, compiled, inputs, labels } = site;
  const { node } = compiled;
  const text = site.text.replace(/\s+/g, ' ');
  const expression = text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH - 1)}…` : text;
  const info = { file, name: source.name, line: source.line, labels, expression, isAsync: false, asyncInSource: false };
  const { variable: probe, started } = scope.addProbe(() => info);
  const call = `${PREFIX}x${probe.slice(probe.lastIndexOf('_') + 1)}`;

  const enter = `(${call}=--(${started}).skip<0&&${probe}.enter([${['0', ...inputs].join(',')}]))`;
  const wrapper = node.type === 'NewExpression' ? `new ${scope.helper('made')}` : beginsStatement(compiled) ? '0,' : '';
  const answer = `${probe}.answer(${call}=false)`;
  const before = `${wrapper}(${enter}===true?${answer}:${scope.helper('leave')}(${probe},${call},`;
  edits.wrap(node, before, `,${call}=false))`, Layer.ExpressionProbe);

  // An inner expression comes later in the source, and must be reported first.
  const abandon = `if(${call})${call}=void ${probe}.fail(${call});`;
  calls.declarations += `var ${call};`;
  calls.abandon = abandon + calls.abandon;
  for (const block of handlersOf(site)) {
    edits.open(block.start! + 1, abandon, block, Layer.AbandonedCall, node.start! - node.end!);
  }
}
