// Sends the calls of one function at several places through a new function, which can then have a cache, and back.
import type { Node } from '@babel/types';
import { isExpressionNode } from '../source/expressions';
import { spellCallee } from '../source/names';
import { listSharedCalls, spellSharedCall, type SharedCalls } from '../source/shared-calls';
import { annotationOf } from './declared-types';
import { camelCase, countNames, unusedName, type Document } from './document';
import { callsOf, extractedLines, firstOverload, isCalleeOfNew, isExtracted, markOf, type Extracted } from './extract';
import { indentAt, insertText, nextToken, removeInserted, startWithComments } from './layout';
import { ownReturns } from './returns';

/** Where the parenthesis before a call's arguments stands. Those of a compiler's `(0, a.b)` come first. */
function argumentsStart(doc: Document, callee: Node): number {
  let offset = nextToken(doc, callee.end!);
  while (doc.text[offset] === ')') offset = nextToken(doc, offset + 1);
  return offset;
}

function parametersOf(doc: Document, { path: { node }, inputs }: SharedCalls): string[] {
  const list = `${node.type === 'NewExpression' ? 'Constructor' : ''}Parameters<typeof ${spellCallee(node.callee)}>`;
  return inputs.map(({ name, binding }, index) => {
    const annotation = annotationOf(binding!.id);
    return doc.isTypeScript ? `${name}: ${annotation ? doc.source(annotation) : `${list}[${index}]`}` : name;
  });
}

export function extractShared(doc: Document, shared: SharedCalls): Extracted {
  const id = unusedName(camelCase(`cached ${spellCallee(shared.path.node.callee).split('.').at(-1)}`), doc.names);
  const offset = startWithComments(doc, firstOverload(shared.home));
  const lines = extractedLines(
    doc,
    `${id}(${parametersOf(doc, shared).join(', ')})`,
    spellSharedCall(shared, doc.text),
  );
  const edited = doc.edit((text) => {
    for (const { path, start, end } of shared.places) {
      text.update(start, argumentsStart(doc, path.node.callee), id);
      if (isCalleeOfNew(path) && !path.node.extra?.parenthesized) text.appendRight(start, '(').appendLeft(end, ')');
    }
    insertText(doc, text, offset, lines.join(doc.eol + indentAt(doc, offset)));
  });
  return {
    doc: edited,
    name: edited.functions.find(({ path: { node } }) => 'id' in node && node.id?.name === id)!.name,
  };
}

/** Undoes that, for a function that has no cache, only passes its parameters on, and is called at several places. */
export function inlineShared(doc: Document, name: string): { doc: Document; expression?: string } | undefined {
  const { node } = doc.find(name).path;
  if (!isExtracted(doc, node) || node.body.body.length !== 1) return undefined;
  const calls = callsOf(doc, node.id!.name);
  const value = ownReturns(node)[0]?.argument;
  if (calls.length < 2 || !value || !isExpressionNode(value)) return undefined;
  const namesOf = (nodes: Node[]): string => nodes.map((each) => (each.type === 'Identifier' ? each.name : '?')).join();
  const fits = calls.every((call) => call.arguments.length === node.params.length);
  const readsParameter = node.params.some((id) => 'name' in id && countNames(value.callee).has(id.name));
  if (!fits || readsParameter || namesOf(value.arguments) !== namesOf(node.params)) return undefined;
  const callee = doc.text.slice(value.start!, argumentsStart(doc, value.callee));
  const edited = doc.edit((text) => {
    for (const call of calls) text.update(call.callee.start!, call.callee.end!, callee);
    removeInserted(doc, text, { start: markOf(doc, node)!.start, end: node.end });
  });
  const isIt = ({ path, inputs }: SharedCalls): boolean =>
    path.node.type === value.type &&
    spellCallee(path.node.callee) === spellCallee(value.callee) &&
    inputs.length === node.params.length;
  return { doc: edited, expression: listSharedCalls(edited.functions).find(isIt)?.name };
}
