// Moves an expression into a named function, which can then have a cache like any other, and back.
import type { CallExpression, FunctionDeclaration, Node } from '@babel/types';
import type { CacheSettings } from '../protocol/settings';
import { isMethodCall } from '../source/caches';
import type { Input } from '../source/expressions';
import type { Expression } from '../source/memoizable';
import { spellKey } from '../source/names';
import { walk, type Path } from '../source/walk';
import { annotationOf, narrowsVariable } from './declared-types';
import { directivesAbove, returnDirectives } from './directives';
import { camelCase, contains, unusedName, type Document } from './document';
import { spellRead } from './key-reads';
import { indentAt, insertText, nextToken, removeInserted, reindented, skipSpace, startWithComments } from './layout';
import { ownReturns } from './returns';

/** Remove inlines only a function that has this comment. */
const MARK = '* Extracted so that its result can be reused. ';
const PRIMITIVE = /^TS(String|Number|Boolean|BigInt)Keyword$/;
const LITERAL_TYPES: Record<string, string> = {
  StringLiteral: 'string',
  TemplateLiteral: 'string',
  NumericLiteral: 'number',
  BooleanLiteral: 'boolean',
};

/** The last name in what the expression calls, as in `DateTimeFormat`. */
export function calleeName({ path }: Expression): string {
  return spellKey(path.node.callee, false).split('.').at(-1)!;
}

/** Whether the node names a type that is not visible beside the statement `home`. */
export function usesLocalType(root: Node, home: Path): boolean {
  const local = new Set<string>();
  walk(home, ({ node, parent }) => {
    if (node.type === 'TSTypeParameter') local.add(node.name);
    const isNested = parent !== home.parent && parent !== home;
    if (isNested && /^TS(Interface|TypeAlias)Declaration$/.test(node.type) && 'id' in node) {
      local.add(spellKey(node.id!, false));
    }
  });
  return contains(root, (node) =>
    node.type === 'TSTypeReference'
      ? local.has(spellKey(node.typeName, false))
      : /^TS(ThisType|TypeQuery)$/.test(node.type),
  );
}

/** The type that an input has at the expression, if the source leaves no doubt. */
function typeOf(doc: Document, { name, binding }: Input, expression: Expression): string | undefined {
  const annotation = annotationOf(binding!.id);
  if (!annotation) {
    let type: string | undefined;
    walk({ node: binding!.declaration }, ({ node }) => {
      if (node.type === 'AssignmentPattern' && node.left === binding!.id) type = LITERAL_TYPES[node.right.type];
    });
    return type;
  }
  if (binding!.id.optional || usesLocalType(annotation, expression.home)) return undefined;
  const isTested = contains(expression.owner.path.node, (node, { field }) => {
    const isTest = field === 'test' || node.type === 'LogicalExpression';
    return isTest && contains(node, (inner) => inner.type === 'Identifier' && inner.name === name);
  });
  const mayBeNarrowed = isTested || narrowsVariable(expression.owner.path.node, name);
  const isWide = /^TS(UnionType|UnknownKeyword)$/.test(annotation.type);
  return PRIMITIVE.test(annotation.type) || !(isWide || mayBeNarrowed) ? doc.source(annotation) : undefined;
}

/** The parameters of a function that can hold the expression, if one can. */
function parametersFor(doc: Document, expression: Expression): string[] | undefined {
  const { inputs, path } = expression;
  const usesPrivate = contains(path.node, ({ type }) => type === 'PrivateName');
  if (usesPrivate || inputs.some(({ binding }) => !binding)) return undefined;
  if (!doc.isTypeScript) return inputs.map(({ name }) => name);
  const holder = path.parent!.node;
  const hasContextualType = holder.type === 'VariableDeclarator' && annotationOf(holder.id);
  const isInClass = (inner: Path): boolean =>
    inner.node.type === 'ClassBody' || (!!inner.parent && isInClass(inner.parent));
  const types = inputs.map((input) => typeOf(doc, input, expression));
  // Inside a class, a property of an input or of the class may be private.
  const readsMember = (node: Node): boolean => node.type === 'MemberExpression' && !/^Intl\./.test(doc.source(node));
  const mayReadPrivate = isInClass(path) && contains(path.node, readsMember);
  if (hasContextualType || mayReadPrivate || usesLocalType(path.node, expression.home)) return undefined;
  return types.includes(undefined) ? undefined : inputs.map(({ name }, index) => `${name}: ${types[index]}`);
}

type KeySettings = Pick<CacheSettings, 'keyBy' | 'per'>;

interface Parts {
  signature: string;
  value: string;
  call: string;
  /** The parameter that stands for each path, where the function does not take the inputs themselves. */
  renamed?: Map<string, string>;
}

/** Where the expression cannot move, it stays in a callback, and the function takes its key beside it. */
function callbackParts(doc: Document, expression: Expression, { keyBy, per }: KeySettings): Parts {
  const paths = [...new Set([...(per ? [per] : []), ...(keyBy ?? expression.inputs.map(({ name }) => name))])];
  const names = new Set(['compute']);
  for (const path of paths) {
    const words = path === 'this' ? 'owner' : path.replace(/^this\.(?=\D)/, 'own ').replace(/\./g, ' ');
    names.add(unusedName(camelCase(words), names));
  }
  const keys = [...names].slice(1);
  const reads = paths.map((path) => spellRead(doc, path, expression.owner.path, expression.path));
  return {
    signature: doc.isTypeScript
      ? `<T>(${[...keys.map((key) => `${key}: unknown`), 'compute: () => T'].join(', ')}): T`
      : `(${[...keys, 'compute'].join(', ')})`,
    value: 'compute()',
    call: `(${[...reads, `() => ${doc.source(expression)}`].join(', ')})`,
    renamed: new Map(paths.map((path, index) => [path, keys[index]])),
  };
}

export function canMove(doc: Document, expression: Expression): boolean {
  return parametersFor(doc, expression) !== undefined;
}

export interface Extracted extends Pick<Parts, 'renamed'> {
  doc: Document;
  /** The new function's name in the file. */
  name: string;
}

/** The lines of a function that Remove will know as extracted. */
export function extractedLines(doc: Document, head: string, value: string, directives: string[] = []): string[] {
  const body = [...directives, `return ${value}${doc.semicolon}`].map((line) => doc.indentUnit + line);
  return [`/*${MARK}*/`, `function ${head} {`, ...body, '}'];
}

export function extract(doc: Document, expression: Expression, prefix: string, key: KeySettings = {}): Extracted {
  const { home, inputs, path } = expression;
  const id = unusedName(camelCase(`${prefix} ${calleeName(expression)}`), doc.names);
  const offset = startWithComments(doc, firstOverload(home));
  const outer = indentAt(doc, offset);
  const parameters = parametersFor(doc, expression);
  const parts: Parts = parameters
    ? {
        signature: `(${parameters.join(', ')})`,
        value: reindented(doc, path.node, outer + doc.indentUnit),
        call: `(${inputs.map(({ name }) => name).join(', ')})`,
      }
    : callbackParts(doc, expression, key);
  const directives = parameters ? directivesAbove(doc, expression.start) : [];
  const lines = extractedLines(doc, id + parts.signature, parts.value, directives);
  const edited = doc.edit((text) => {
    // `new a().b` and `new a` bind more tightly than a call does.
    const needsParentheses = isCalleeOfNew(path) && !path.node.extra?.parenthesized;
    text.update(expression.start, expression.end, needsParentheses ? `(${id}${parts.call})` : id + parts.call);
    insertText(doc, text, offset, lines.join(doc.eol + outer));
  });
  const { name } = edited.functions.find(({ path: { node } }) => 'id' in node && node.id?.name === id)!;
  return { doc: edited, name, renamed: parts.renamed };
}

export function isCalleeOfNew({ parent, field }: Path): boolean {
  return field === 'object' ? isCalleeOfNew(parent!) : field === 'callee' && parent!.node.type === 'NewExpression';
}

/** Nothing may come between overloads and their implementation. */
export function firstOverload({ node, parent }: Path): Node {
  const statements = (parent!.node as { body: Node[] }).body;
  const declared = (statement: Node): Node => ('declaration' in statement && statement.declaration) || statement;
  let index = statements.indexOf(node);
  while (index > 0 && declared(statements[index - 1]).type === 'TSDeclareFunction') index--;
  return statements[index];
}

export function markOf(doc: Document, node: Node): Pick<Node, 'start' | 'end'> | undefined {
  return doc.ast.comments!.find(({ value, end }) => value === MARK && nextToken(doc, end!) === node.start);
}

export function isExtracted(doc: Document, node: Node): node is FunctionDeclaration {
  return node.type === 'FunctionDeclaration' && markOf(doc, node) !== undefined;
}

/** None if the function is used in any other way too. */
export function callsOf(doc: Document, id: string): CallExpression[] {
  const calls: CallExpression[] = [];
  walk({ node: doc.ast.program }, ({ node }) => {
    if (node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === id)
      calls.push(node);
  });
  return doc.names.get(id) === calls.length + 1 ? calls : [];
}

/**
 * Puts the expression of an extracted function, which has no cache, back in the place of its call. It gives where the
 * expression then starts, or nothing if the function has gained other code or callers.
 */
export function inline(doc: Document, name: string): { doc: Document; start: number } | undefined {
  const { node } = doc.find(name).path;
  if (!isExtracted(doc, node) || node.body.body.length !== 1) return undefined;
  const [call, ...others] = callsOf(doc, node.id!.name);
  const value = ownReturns(node)[0]?.argument;
  if (!call || others.length > 0 || !value || isMethodCall(value, 'store')) return undefined;
  const last = call.arguments.at(-1);
  const passesNames =
    node.params.map((id) => 'name' in id && id.name).join() ===
    call.arguments.map((argument) => doc.source(argument)).join();
  const isCallback = last?.type === 'ArrowFunctionExpression' && doc.source(value) === 'compute()';
  if (!isCallback && !passesNames) return undefined;
  const code = isCallback ? doc.source(last.body) : reindented(doc, value, indentAt(doc, call.start!));
  const mark = markOf(doc, node)!;
  const edited = doc.edit((text) => {
    returnDirectives(doc, text, value.start!, call.start!);
    text.update(call.start!, call.end!, code);
    removeInserted(doc, text, { start: mark.start, end: node.end });
  });
  const tail = doc.text.length - call.end!;
  const removedAfter = call.start! < node.start! ? skipSpace(doc, node.end!) - mark.start! : 0;
  return { doc: edited, start: edited.text.length - (tail - removedAfter) - code.length };
}
