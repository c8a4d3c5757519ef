import type { Node } from '@babel/types';
import type MagicString from 'magic-string';
import type { SourceFunction } from '../source/functions';
import { isFunction } from '../source/walk';
import { topLevelDeclaration } from './applied';
import { contains, topLevelStatement, unusedName, type Document } from './document';
import { countLeadingImports, importOf } from './imports';
import { insertBefore, removeAppended, removeInserted, skipSpace, startWithComments } from './layout';

const WHY_VAR = '// eslint-disable-next-line no-var -- an import cycle can make a call before this line runs';
const RUNS_CODE = /^(Call|OptionalCall|New|TaggedTemplate|Await)Expression$|^(Decorator|JSXElement)$/;

function cacheName(doc: Document, fn: SourceFunction): string {
  const segments = fn.name.replace(/\.?<anonymous>|~\d+$/g, '').split('.');
  const candidates = [1, 2].map((count) => {
    const words =
      segments
        .slice(-count)
        .join(' ')
        .match(/[\p{ID_Start}$_][\p{ID_Continue}$]*/gu) ?? [];
    const name = [...words, 'cache'].map((word) => word[0].toUpperCase() + word.slice(1)).join('');
    return name[0].toLowerCase() + name.slice(1);
  });
  return candidates.find((name) => !doc.names.has(name)) ?? unusedName(candidates[0], doc.names);
}

function declaredType(statement: Node): string {
  return (('declaration' in statement && statement.declaration) || statement).type;
}

function isCache(doc: Document, statement: Node | undefined): boolean {
  const init = statement?.type === 'VariableDeclaration' ? statement.declarations[0].init : undefined;
  return init?.type === 'NewExpression' && importOf(doc, init.callee, 'MemoCache') !== undefined;
}

/** The statement that the cache must precede: the function's own, unless earlier code could call it. */
function anchorFor(doc: Document, container: Node): Node {
  const statements: Node[] = doc.ast.program.body.slice(countLeadingImports(doc));
  const couldCall = (statement: Node): boolean =>
    !isCache(doc, statement) && contains(statement, ({ type }) => RUNS_CODE.test(type), isFunction);
  const isHoisted = declaredType(container) === 'FunctionDeclaration';
  let index = statements.findIndex((statement) => statement === container || (isHoisted && couldCall(statement)));
  // Nothing may come between overloads and their implementation, and caches stand together.
  while (index > 0 && declaredType(statements[index - 1]) === 'TSDeclareFunction') index--;
  while (index > 0 && isCache(doc, statements[index - 1])) index--;
  return statements[index] ?? container;
}

/** Declares the function's `MemoCache` at the top level, and returns the expression that gives it. */
export function declareCache(
  doc: Document,
  text: MagicString,
  fn: SourceFunction,
  { className, options, isInCycle }: { className: string; options: string; isInCycle: boolean },
): string {
  const name = cacheName(doc, fn);
  const creation = `new ${className}(${options})`;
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
