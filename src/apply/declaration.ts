import type { Node, VariableDeclaration } from '@babel/types';
import type MagicString from 'magic-string';
import { cacheMadeBy } from '../source/caches';
import type { SourceFunction } from '../source/functions';
import { isFunction, type Path } from '../source/walk';
import { camelCase, contains, topLevelStatement, unusedName, type Document } from './document';
import { countLeadingImports } from './imports';
import { insertBefore, removeAppended, removeInserted, skipSpace, startWithComments } from './layout';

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
  const segments = fn.name.replace(/\.?<anonymous>|~\d+$/g, '').split('.');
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
  return (('declaration' in statement && statement.declaration) || statement).type;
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

/** The statement that the cache must precede: the function's own, unless earlier code could call it. */
function anchorFor(doc: Document, container: Node): Node {
  // One script of a component runs for each instance, and its functions may read that instance's state.
  const [from] = doc.scripts?.findLast(([start]) => start <= container.start!) ?? [0];
  const code: Node[] = doc.ast.program.body.slice(countLeadingImports(doc));
  const statements = code.filter(({ start }) => start! >= from);
  const couldCall = (statement: Node): boolean => !isCache(doc, statement) && runsCode(statement);
  const isHoisted = declaredType(container) === 'FunctionDeclaration';
  let index = statements.findIndex((statement) => statement === container || (isHoisted && couldCall(statement)));
  // Nothing may come between overloads and their implementation, and caches stand together.
  while (index > 0 && declaredType(statements[index - 1]) === 'TSDeclareFunction') index--;
  while (index > 0 && isCache(doc, statements[index - 1])) index--;
  return statements[index] ?? container;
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
