import type { ClassBody, Node, VariableDeclaration } from '@babel/types';
import type MagicString from 'magic-string';
import { cacheMadeBy } from '../source/caches';
import { namesIn } from '../source/caches/syntax';
import type { SourceFunction } from '../source/functions';
import { namedPart } from '../source/names';
import { boundNames } from '../source/scopes';
import { isFunction, type Path } from '../source/walk';
import { camelCase, contains, topLevelStatement, unusedName, type Document } from './document';
import { countLeadingImports } from './imports';
import {
  indentAt,
  insertBefore,
  insertText,
  removeAppended,
  removeInserted,
  skipSpace,
  startWithComments,
  startWithLineComments,
} from './layout';
import type { Project } from './project';

const WHY_VAR = '// eslint-disable-next-line no-var -- an import cycle can make a call before this line runs';
const RUNS_CODE = /^(Call|OptionalCall|New|TaggedTemplate|Await)Expression$|^(Decorator|JSXElement)$/;

export interface Creation {
  /** The expression that makes the cache, and its type. */
  code: string;
  type: string;
  isInCycle: boolean;
}

export function topLevelDeclaration({ ast }: Document, name: string): VariableDeclaration | undefined {
  return ast.program.body
    .map((statement) => (statement.type === 'ExportNamedDeclaration' && statement.declaration) || statement)
    .filter((statement) => statement.type === 'VariableDeclaration')
    .find(({ declarations: [{ id }] }) => id.type === 'Identifier' && id.name === name);
}

function cacheName(doc: Document, fn: SourceFunction): string {
  const segments = namedPart(fn.name).split('.');
  const candidates = [1, 2].map((count) =>
    camelCase(
      `${segments
        .slice(-count)
        .join(' ')
        .replace(/^cached(?=\p{Lu})/u, '')} cache`,
    ),
  );
  return candidates.find((name) => !doc.names.has(name)) ?? unusedName(candidates[0], doc.names);
}

function declaredType(statement: Node): string {
  return declarationIn(statement).type;
}

function isCache(doc: Document, statement: Node | undefined): boolean {
  const init = statement?.type === 'VariableDeclaration' ? statement.declarations[0].init : undefined;
  return cacheMadeBy(init, { node: doc.ast.program }) !== undefined;
}

function runsCode(statement: Node): boolean {
  return contains(statement, ({ type }) => RUNS_CODE.test(type), isFunction);
}

/** Whether code above a statement could call into it. */
export function couldRunEarlier({ node, parent }: Path): boolean {
  const statements = (parent!.node as { body: Node[] }).body;
  const isRequire = (statement: Node): boolean => contains(statement, (id) => 'name' in id && id.name === 'require');
  const earlier = statements.slice(0, statements.indexOf(node)).filter((statement) => !isRequire(statement));
  return declaredType(node) === 'FunctionDeclaration' && earlier.some(runsCode);
}

function declarationIn(statement: Node): Node {
  return ('declaration' in statement && statement.declaration) || statement;
}

/** The first statement from which a hoisted function may be called, or after which no declaration may run. */
function firstCaller(statements: Node[], container: Node): Node | undefined {
  const nameOf = (statement: Node): string => boundNames((declarationIn(statement) as { id?: Node }).id)[0];
  const hoisted = statements.filter((statement) => declaredType(statement) === 'FunctionDeclaration');
  const names = new Map(statements.map((statement) => [statement, namesIn(statement)]));
  const reaching = new Set([nameOf(container)]);
  for (const name of reaching) for (const fn of hoisted) if (names.get(fn)!.has(name)) reaching.add(nameOf(fn));
  let isHandedOut = false;
  return statements.find((statement) => {
    if (hoisted.includes(statement)) return false;
    isHandedOut ||= [...reaching].some((name) => names.get(statement)!.has(name));
    return (
      (isHandedOut && runsCode(statement)) || contains(statement, ({ type }) => type === 'ReturnStatement', isFunction)
    );
  });
}

/** The statement that the cache must precede: the function's own, unless earlier code could call it. */
function anchorFor(doc: Document, container: Node, block: Node = doc.ast.program): Node {
  // One script of a component runs for each instance, and its functions may read that instance's state.
  const [from] = doc.scripts?.findLast(([start]) => start <= container.start!) ?? [0];
  const code = (block as { body: Node[] }).body.slice(block.type === 'Program' ? countLeadingImports(doc) : 0);
  const statements = code.filter(({ start }) => start! >= from);
  const caller = declaredType(container) === 'FunctionDeclaration' ? firstCaller(statements, container) : undefined;
  let index = statements.findIndex((statement) => statement === container || statement === caller);
  // Nothing may come between overloads and their implementation, and caches stand together.
  while (index > 0 && declaredType(statements[index - 1]) === 'TSDeclareFunction') index--;
  while (index > 0 && isCache(doc, statements[index - 1])) index--;
  return statements[index] ?? container;
}

/** Whether another module can call into this statement before the first line of the file has run. */
export function isHoistedInCycle(doc: Document, { node, parent }: Path, project: Project): boolean {
  const isModule = doc.ast.program.body.some(({ type }) => type.startsWith('Export'));
  return (
    isModule && parent!.node.type === 'Program' && declaredType(node) === 'FunctionDeclaration' && project.isInCycle()
  );
}

/** Declares the variable of an inline cache above the statement `home`, or above the first code that could use it. */
export function declareVariable(
  doc: Document,
  text: MagicString,
  home: Path,
  { code, keyword, isInCycle }: { code: string; keyword: string; isInCycle: boolean },
): void {
  const offset = startWithComments(doc, anchorFor(doc, home.node, home.parent!.node));
  const start = isInCycle ? `${WHY_VAR}${doc.eol}${indentAt(doc, offset)}var` : keyword;
  insertText(doc, text, offset, `${start} ${code}`, true);
}

/** Declares a field above a method, or above the first field whose value could call that. */
export function declareField(doc: Document, text: MagicString, { node, parent }: Path, code: string): void {
  const members: Node[] = (parent!.node as ClassBody).body;
  let index = members.findIndex(
    (member) =>
      member === node ||
      (member.type.endsWith('Property') &&
        runsCode(member) &&
        contains(member, ({ type }) => type === 'ThisExpression')),
  );
  while (index > 0 && members[index - 1].type === 'TSDeclareMethod') index--;
  insertText(doc, text, startWithComments(doc, members[index]), code, true);
}

/** Takes out the variable or the field of an inline cache, with the comments that stand for it. */
export function removeDeclaration(doc: Document, text: MagicString, declaration: Node): void {
  removeInserted(doc, text, { start: startWithLineComments(doc, declaration.start!), end: declaration.end });
}

/** Declares the function's cache at the top level, and returns the expression that gives it. */
export function declareCache(
  doc: Document,
  text: MagicString,
  fn: SourceFunction,
  { code: creation, type: className, isInCycle }: Creation,
): string {
  const name = cacheName(doc, fn);
  const container = topLevelStatement(fn.path);
  const anchor = anchorFor(doc, container);
  const offset = startWithComments(doc, anchor);
  if (!isInCycle || declaredType(container) !== 'FunctionDeclaration') {
    insertBefore(doc, text, offset, [`const ${name} = ${creation}`], isCache(doc, anchor) ? '' : doc.eol);
    return name;
  }
  const type = doc.isTypeScript ? `: ${className} | undefined` : '';
  insertBefore(doc, text, offset, [`${WHY_VAR}${doc.eol}var ${name}${type}`], doc.eol);
  return `(${name} ??= ${creation})`;
}

/** Call it once the function no longer uses the cache. */
export function removeCache(doc: Document, name: string): Document {
  const declaration = topLevelDeclaration(doc, name);
  if (!declaration) return doc;
  if (doc.names.get(name)! > 1 || declaration.declarations.length > 1 || !doc.ast.program.body.includes(declaration)) {
    throw new Error(`Other code uses its cache, ${name}. Take that out first.`);
  }
  const { body } = doc.ast.program;
  const previous = body[body.indexOf(declaration) - 1];
  if (isCache(doc, previous) && skipSpace(doc, previous.end!) === declaration.start) {
    return doc.edit((text) => removeAppended(doc, text, declaration));
  }
  const comment = doc.text.lastIndexOf(WHY_VAR, declaration.start!);
  const isExplained = comment >= 0 && !doc.text.slice(comment + WHY_VAR.length, declaration.start!).trim();
  return doc.edit((text) =>
    removeInserted(doc, text, { start: isExplained ? comment : declaration.start, end: declaration.end }),
  );
}
