import type { Node } from '@babel/types';
import MagicString from 'magic-string';
import { parseSource } from '../source/parse';
import { walk } from '../source/walk';

const TYPE_SYNTAX = /^TS(TypeAnnotation|TypeParameterDeclaration|TypeParameterInstantiation)$/;
const TYPE_STATEMENT = /^TS(InterfaceDeclaration|TypeAliasDeclaration)$/;

/**
 * The JavaScript spelling of the helper. Compilers would drop its comments or blank lines. This knows only the syntax
 * that src/cache uses, and the tests run what it writes.
 */
export function stripTypes(source: string): string {
  const text = new MagicString(source);
  const removeMatch = (pattern: RegExp, from: number): void => {
    const length = pattern.exec(source.slice(from, from + 40))?.[0].length ?? 0;
    if (length > 0) text.remove(from, from + length);
  };
  const removeLines = (node: Node): void => {
    const comment = /(^ *(\/\/.*|\/\*\*.*\*\/)\n)? *$(?![^])/m.exec(source.slice(0, node.start!))!;
    text.remove(comment.index, source.indexOf('\n', node.end!) + 1);
  };
  walk({ node: parseSource(source, 'helper.ts').program }, ({ node }) => {
    const inner = node.type === 'ExportNamedDeclaration' ? node.declaration! : node;
    if (TYPE_STATEMENT.test(inner.type) || (node.type === 'ClassProperty' && !node.value)) {
      removeLines(node);
      return false;
    }
    if (TYPE_SYNTAX.test(node.type)) {
      text.remove(source[node.start! - 1] === '?' ? node.start! - 1 : node.start!, node.end!);
      return false;
    }
    if (node.type === 'Identifier' && node.name === 'this') {
      text.remove(node.start!, node.end!);
      removeMatch(/^, /, node.end!);
      return false;
    }
    if (node.type === 'TSAsExpression' || node.type === 'TSNonNullExpression') {
      const rest = source.slice(node.expression.end!, node.end!);
      text.remove(node.expression.end! + rest.search(/[^)]/), node.end!);
      const isParenthesized = source[node.start! - 1] === '(' && node.extra?.parenthesized;
      if (isParenthesized && /^(Identifier|MemberExpression)$/.test(node.expression.type)) {
        text.remove(node.start! - 1, node.start!).remove(node.end!, node.end! + 1);
      }
    } else if (node.type === 'ClassProperty' || node.type === 'ClassMethod') {
      removeMatch(/^((private|protected|override|readonly) )+/, node.start!);
    }
  });
  return text.toString().replace(/\n{3,}/g, '\n\n');
}
