// An expression without inputs needs no cache: it becomes `(name ??= expression)`.
import type { Node, VariableDeclaration } from '@babel/types';
import type { CacheSettings } from '../protocol/settings';
import { isMember } from '../source/caches';
import type { Expression } from '../source/memoizable';
import { bindingOf } from '../source/scopes';
import type { Path } from '../source/walk';
import { couldRunEarlier } from './declaration';
import { camelCase, unusedName, type Document } from './document';
import { calleeName, canMove, extract, firstOverload } from './extract';
import { indentAt, insertText, nextToken, outerRange, removeInserted, startWithComments } from './layout';

const MARK = '* Made on first use. ';
/** Constructors whose name is also the whole type of what they make. */
const PLAIN_CLASSES = /^(Intl\.\w+|RegExp|Date|URL)$/;

export function mayBePromise({ node, parent }: Path, doc: Document): boolean {
  const user = parent!.node;
  if (node.type === 'NewExpression') return doc.source(node.callee) === 'Promise';
  return /^(Await|Return|Arrow)/.test(user.type) || ['then', 'catch', 'finally'].some((name) => isMember(user, name));
}

/** A cache is still needed to copy, to expire, or to drop a rejected promise. */
export function canBeConstant(doc: Document, expression: Expression, settings: CacheSettings): boolean {
  const isShared = settings.maxsize !== 0 && !settings.result && settings.ttlMs === undefined;
  if (!isShared || expression.inputs.length > 0 || mayBePromise(expression.path, doc)) return false;
  return !doc.isTypeScript || canMove(doc, expression);
}

function assign(doc: Document, expression: Expression, name: string, type: string, isInCycle: boolean): Document {
  const { home, path, start, end } = expression;
  const offset = startWithComments(doc, firstOverload(home));
  // A hoisted function can be called before a `let` above it has run.
  const keyword = isInCycle || couldRunEarlier(home) ? 'var' : 'let';
  const declaration = `${keyword} ${name}${doc.isTypeScript ? `: ${type} | undefined` : ''}${doc.semicolon}`;
  return doc.edit((text) => {
    insertText(doc, text, offset, `/*${MARK}*/${doc.eol}${indentAt(doc, offset)}${declaration}`, true);
    // Without semicolons, a statement that starts with a parenthesis would continue the one above.
    const opening = !doc.semicolon && startsStatement(path) ? ';(' : '(';
    text.appendRight(start, `${opening}${name} ??= `).appendLeft(end, ')');
  });
}

function startsStatement({ node, parent }: Path): boolean {
  if (parent!.node.start !== node.start) return false;
  return parent!.node.type === 'ExpressionStatement' ? parent!.field === 'body' : startsStatement(parent!);
}

/** Gives the new text, and the name that the expression has in it. */
export function makeConstant(doc: Document, expression: Expression, isInCycle: boolean): [Document, string] {
  const { node } = expression.path;
  const name = unusedName(camelCase(`shared ${calleeName(expression)}`), doc.names);
  const callee = doc.source(node.callee);
  if (!doc.isTypeScript || (node.type === 'NewExpression' && PLAIN_CLASSES.test(callee))) {
    return [assign(doc, expression, name, callee, isInCycle), expression.name];
  }
  // Only through a function can the variable have the type that TypeScript infers for the expression.
  const extracted = extract(doc, expression, 'create');
  const id = extracted.name.split('.').at(-1)!;
  const call = extracted.doc.findExpression(`${expression.owner.name}@${id}`)!;
  return [assign(extracted.doc, call, name, `ReturnType<typeof ${id}>`, isInCycle), call.name];
}

export interface Constant {
  assignment: Node;
  declaration: VariableDeclaration;
  mark: Pick<Node, 'start' | 'end'>;
}

export function constantOf(doc: Document, { parent, field }: Path): Constant | undefined {
  const assignment = parent!.node;
  if (assignment.type !== 'AssignmentExpression' || assignment.operator !== '??=' || field !== 'right')
    return undefined;
  const declaration = assignment.left.type === 'Identifier' && bindingOf(assignment.left.name, parent!)?.declaration;
  if (!declaration || declaration.type !== 'VariableDeclaration') return undefined;
  const mark = doc.ast.comments!.find(({ value, end }) => value === MARK && nextToken(doc, end!) === declaration.start);
  return mark && { assignment, declaration, mark };
}

export function hasConstants(text: string): boolean {
  return text.includes(MARK);
}

export function removeConstant(doc: Document, { path }: Expression): Document {
  const { assignment, declaration, mark } = constantOf(doc, path)!;
  const name = doc.source(declaration.declarations[0].id).split(':')[0];
  if (doc.names.get(name)! > 2) throw new Error(`Other code uses ${name}. Take that out first.`);
  const [start] = outerRange(doc, assignment, Infinity);
  const isParenthesized = start < assignment.start!;
  const first = isParenthesized ? doc.text.lastIndexOf('(', assignment.start!) : assignment.start!;
  const guard = /\n[ \t]*;$/.test(doc.text.slice(0, first)) ? 1 : 0;
  return doc.edit((text) => {
    text.remove(first - guard, path.node.start!);
    if (isParenthesized) text.remove(path.node.end!, nextToken(doc, assignment.end!) + 1);
    removeInserted(doc, text, { start: mark.start, end: declaration.end });
  });
}
