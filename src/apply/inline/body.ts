// Where a function's own code goes once its body is the cache's lines, and the way back. Each move keeps the original
// text in one piece, so its comments stay with it and the diff is an insertion.
import type { Class, Function as FunctionNode, Node } from '@babel/types';
import type MagicString from 'magic-string';
import type { InlineCache } from '../../source/caches';
import { calleeNameOf, isMovedBodyName } from '../../source/caches/inline';
import { keyName, memberName, namesIn } from '../../source/caches/syntax';
import { declaredParameters, keyShape } from '../../source/key-shape';
import { boundIdentifiers } from '../../source/scopes';
import { isFunction, type Path } from '../../source/walk';
import { annotationOf } from '../declared-types';
import { directivesAbove, returnDirectives } from '../directives';
import { contains, unusedName, type Document } from '../document';
import * as layout from '../layout';
import { redeclaredParameters } from '../parameters';
import { inStyle, type Style } from './style';

/** One way to keep a function's code. */
export interface Move {
  /** The code that runs it. */
  computed: string;
  /** Its result's type, for a function that declares none. */
  inferredType?: { text: string; isLocal: boolean };
  /** The code goes out of the function. */
  leaves?: boolean;
  edit(text: MagicString, lines: string[]): void;
}

export interface MoveSource {
  doc: Document;
  fn: Path<FunctionNode>;
  /** The statement beside which the cache is declared. */
  home: Path;
  style: Style;
  /** For the function that takes the body. */
  name: string;
}

/** Stands for the function's own expression until the lines have their indentation. */
const EXPRESSION = '\0';
/** A longer expression is not written twice. */
const LONGEST_REPEATED = 40;

/** The end of the `)`, the return type or the `=>` before the body. */
function headerEnd(doc: Document, { body, end }: FunctionNode): number {
  return layout.previousTokenEnd(doc, layout.outerRange(doc, body, end!)[0]);
}

function hasComments(doc: Document, start: number, end: number): boolean {
  return doc.ast.comments!.some((comment) => start <= comment.start! && comment.end! <= end);
}

function block(doc: Document, lines: string[], indentation: string): string {
  return ` {${inStyle(doc, lines, indentation + doc.indentUnit)}${doc.eol}${indentation}}`;
}

/** The one expression that the function returns, if that is all of its body. */
function onlyExpression({ type, body }: FunctionNode): Node | undefined {
  if (body.type !== 'BlockStatement') return body;
  const [statement, other] = body.body;
  const isOnly = type !== 'ArrowFunctionExpression' && !other && statement?.type === 'ReturnStatement';
  return (isOnly && body.directives.length === 0 && statement.argument) || undefined;
}

/** The expression stays among the cache's lines. `isRepeated` if a guard needs it too. */
export function keepExpression({ doc, fn }: MoveSource, isRepeated: boolean): Move | undefined {
  const { node } = fn;
  const value = onlyExpression(node);
  if (!value || node.async || hasComments(doc, node.start!, node.end!) || directivesAbove(doc, node.start!).length > 0)
    return undefined;
  const isShort = value.end! - value.start! <= LONGEST_REPEATED;
  const isUnfit = (inner: Node): boolean =>
    isFunction(inner) || /^(Assignment|Update|Sequence)Expression$/.test(inner.type);
  if ((isRepeated && !isShort) || contains(value, isUnfit) || movedBody(fn, value)) return undefined;
  const indentation = layout.indentAt(doc, node.start!);
  return {
    computed: EXPRESSION.repeat(doc.source(value).split('\n')[0].length),
    edit(text, lines) {
      const code = block(doc, lines, indentation).replace(
        /^([ \t]*)(.*?)\0+/gm,
        (_, spaces: string, before: string) => {
          return spaces + before + layout.reindented(doc, value, spaces);
        },
      );
      text.update(headerEnd(doc, node), node.end!, code);
    },
  };
}

function isSimple(doc: Document, parameter: Node): boolean {
  const target = parameter.type === 'AssignmentPattern' ? parameter.left : parameter;
  const isTyped = !doc.isTypeScript || annotationOf(target) !== undefined || target !== parameter;
  return target.type === 'Identifier' && isTyped && !target.decorators?.length;
}

/** The statement or the member that ends with the function, so that another one can follow it. */
function carrierOf(path: Path): Path | undefined {
  const { node, parent, field } = path;
  if (!parent) return undefined;
  if (field === 'body' && Array.isArray((parent.node as { body?: unknown }).body)) return path;
  const { type } = parent.node;
  const passes = /^(Export\w+Declaration|VariableDeclarat\w+|ExpressionStatement|AssignmentExpression)$/.test(type);
  return passes && !node.extra?.parenthesized && parent.node.end! - node.end! <= 1 ? carrierOf(parent) : undefined;
}

/** The type parameters, parameters and return type. */
function signatureOf(doc: Document, node: FunctionNode): string {
  const name = 'key' in node ? node.key : 'id' in node ? node.id : undefined;
  const header = doc.text.slice(name?.end ?? node.start!, headerEnd(doc, node));
  return name ? header : header.replace(/^(async\s*)?(function\b)?/, '');
}

/** `member` says how a method's sibling is declared and called. */
export function moveToSibling(source: MoveSource, member?: { modifiers: string; receiver: string }): Move | undefined {
  const { doc, fn, home, style, name } = source;
  const { node } = fn;
  const carrier = carrierOf(fn);
  const { receiver, usesArguments } = keyShape(node);
  const parameters = declaredParameters(node);
  const isTied = (inner: Node): boolean =>
    inner.type === 'MetaProperty'
      ? inner.meta.name === 'new'
      : node.type === 'FunctionExpression' && !!node.id && keyName(inner) === node.id.name;
  const isStrictAlone = receiver && node.body.type === 'BlockStatement' && node.body.directives.length > 0;
  if (
    !carrier ||
    usesArguments ||
    isStrictAlone ||
    contains(node.body, isTied) ||
    ('computed' in node && node.computed)
  )
    return undefined;
  if (!parameters.every((parameter) => isSimple(doc, parameter)) || 'key' in node !== (member !== undefined))
    return undefined;

  const values = parameters.flatMap(boundIdentifiers).map((id) => id.name);
  const callee = member ? `${member.receiver}.${name}` : receiver ? `${name}.call` : name;
  const async = node.async ? 'async ' : '';
  const signature = signatureOf(doc, node);
  const isStatement = node.type === 'FunctionDeclaration';
  let head = `${style.constant} ${name} = ${async}${node.type === 'FunctionExpression' ? `function${signature}` : signature.trimStart()}`;
  if (member) head = `${member.modifiers}${async}${name}${signature}`;
  if (isStatement) head = `${async}function ${name}${node.id ? signature : signature.trimStart()}`;
  const owner = member && (fn.parent!.parent!.node as Class);
  const canBeNamed =
    !node.typeParameters &&
    !(owner && (owner.typeParameters || owner.type !== 'ClassDeclaration' || !owner.id || name.startsWith('#')));
  const ownerType = owner && `${'static' in node && node.static ? 'typeof ' : ''}${owner.id?.name}`;
  const isLocal = (owner ? carrierOf(fn.parent!.parent!) : carrier)?.node !== home.node;
  const indentation = layout.indentAt(doc, carrier.node.start!);
  return {
    leaves: true,
    computed: `${callee}(${[...(receiver && !member ? ['this'] : []), ...values].join(', ')})`,
    inferredType: canBeNamed
      ? { text: `ReturnType<${owner ? `${ownerType}[${doc.quote(name)}]` : `typeof ${name}`}>`, isLocal }
      : undefined,
    edit(text, lines) {
      const end = member || isStatement ? '' : doc.semicolon;
      const above = [...directivesAbove(doc, node.start!), head].map((line) => doc.eol + indentation + line).join('');
      text.appendLeft(headerEnd(doc, node), block(doc, lines, indentation) + end + doc.eol + above);
    },
  };
}

/** An arrow inside the function sees all that the body saw: its parameters, `this`, `super` and `arguments`. */
export function moveInside({ doc, fn, style }: MoveSource, name: string): Move | undefined {
  const { node } = fn;
  if (redeclaredParameters(node).length > 0) return undefined;
  const annotation = node.returnType?.type === 'TSTypeAnnotation' ? node.returnType : undefined;
  const type = annotation && annotation.typeAnnotation.type !== 'TSTypePredicate' ? doc.source(annotation) : '';
  const indentation = layout.indentAt(doc, node.start!);
  const inner = doc.eol + indentation + doc.indentUnit;
  const { receiver, usesArguments } = keyShape(node);
  const opening =
    style.isOld && !receiver && !usesArguments ? 'function ()' : `${node.async ? 'async ' : ''}()${type} =>`;
  return {
    computed: `${name}()`,
    inferredType: { text: `ReturnType<typeof ${name}>`, isLocal: true },
    edit(text, lines) {
      const start = headerEnd(doc, node);
      const head = [...directivesAbove(doc, node.start!), `${style.constant} ${name} = ${opening}`];
      text.appendLeft(start, ` {${head.map((line) => inner + line).join('')}`);
      layout.indent(doc, text, node.body, [start, node.end!], doc.indentUnit);
      text.appendLeft(node.end!, doc.semicolon + doc.eol + block(doc, lines, indentation).slice(2));
    },
  };
}

/** The function that follows this one and that `call` runs, if Apply could have made it. */
function movedBody(fn: Path<FunctionNode>, call: Node): FunctionNode | undefined {
  const name = calleeNameOf(call);
  const carrier = isMovedBodyName(name) ? carrierOf(fn) : undefined;
  const siblings = (carrier?.parent!.node as { body?: Node[] } | undefined)?.body;
  const next = siblings?.[siblings.indexOf(carrier!.node) + 1];
  const declarator =
    next?.type === 'VariableDeclaration' && next.declarations.length === 1 ? next.declarations[0] : undefined;
  const moved = declarator?.init ?? next;
  if (!moved || !isFunction(moved)) return undefined;
  const id = declarator?.id ?? ('key' in moved ? moved.key : 'id' in moved ? moved.id : undefined);
  const namesOf = ({ params }: FunctionNode): string =>
    params
      .flatMap(boundIdentifiers)
      .map((each) => each.name)
      .join();
  const isAlike =
    namesOf(moved) === namesOf(fn.node) &&
    (moved.type === 'ArrowFunctionExpression') === (fn.node.type === 'ArrowFunctionExpression');
  return id && keyName(id) === name && isAlike ? moved : undefined;
}

function isUsedElsewhere(doc: Document, fn: FunctionNode, name: string): boolean {
  const isUse = (node: Node, { field }: Path): boolean =>
    memberName(node) === name ||
    (node.type === 'Identifier' && node.name === name && !/^(id|key|property)$/.test(field!));
  return contains(doc.ast.program, isUse, (node) => node === fn || node.type === 'TSTypeQuery');
}

/** Gives the function its own code back in the place of the cache's lines. */
export function restoreBody(
  doc: Document,
  text: MagicString,
  fn: Path<FunctionNode>,
  { nested, computed }: InlineCache,
): void {
  const { node } = fn;
  const start = headerEnd(doc, node);
  const indentation = layout.indentAt(doc, node.start!);
  if (nested) {
    const [from, unit] = [headerEnd(doc, nested), layout.indentAt(doc, nested.start!).slice(indentation.length)];
    returnDirectives(doc, text, nested.start!, node.start!);
    text.remove(start, from).remove(nested.end!, node.end!);
    return layout.dedent(doc, text, nested.body, [from, nested.end!], unit);
  }
  const moved = movedBody(fn, computed);
  if (moved && !isUsedElsewhere(doc, node, calleeNameOf(computed)!)) {
    returnDirectives(doc, text, moved.start!, node.start!);
    return void text.remove(start, headerEnd(doc, moved));
  }
  if (node.type === 'ArrowFunctionExpression') {
    const code = layout.reindented(doc, computed, indentation);
    text.update(start, node.end!, code.startsWith('{') ? ` (${code})` : ` ${code}`);
  } else {
    const code = layout.reindented(doc, computed, indentation + doc.indentUnit);
    text.update(
      start,
      node.end!,
      block(doc, [`return ${EXPRESSION};`], indentation).replace(EXPRESSION, () => code),
    );
  }
}

/** A name for the arrow of `moveInside`, or any other variable of the cache's lines, that hides nothing. */
export function freshNames(code: Node[], others: string[] = []): (name: string) => string {
  const taken = new Set([...code.flatMap((node) => [...namesIn(node)]), ...others]);
  return (base) => {
    const name = unusedName(base, taken);
    taken.add(name);
    return name;
  };
}
