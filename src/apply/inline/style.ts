// How a file spells what an inline cache needs.
import { inlineLines } from '../../source/caches';
import { isFunction, walk } from '../../source/walk';
import type { Document } from '../document';

/** Plain lines cannot be right or short for this function. The message is a clause that says why. */
export class NotInline extends Error {}

/** A statement that would make a longer line gets braces. */
const WIDTH = 100;

/** What a project's linter may forbid, and an inline cache can do without. */
export type Avoided =
  'non-null assertion' | 'use before definition' | 'async without await' | 'assignment in return' | 'if without braces';

export interface Style {
  /** The file has only the syntax of ES5, so its tools may know no other. */
  isOld: boolean;
  /** The keywords that declare a variable, and a constant. */
  variable: string;
  constant: string;
  quote(text: string): string;
  /** In JavaScript, the code as it is. */
  cast(code: string, type: string): string;
  /** The lines of `if (test) statement`. */
  when(test: string, statement: string): string[];
}

export function indented(lines: string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

export function styleOf(doc: Document, avoided: Avoided[]): Style {
  let [vars, newer, braces] = [0, 0, 0];
  walk({ node: doc.ast.program }, ({ node }) => {
    if (isFunction(node) && inlineLines(node)) return false;
    if (node.type === 'VariableDeclaration' && node.kind === 'var') vars++;
    else if (
      /^(VariableDeclaration|Arrow|Class|Import|Export|Template)/.test(node.type) ||
      (isFunction(node) && node.async)
    )
      newer++;
    else if (node.type === 'IfStatement' && !node.alternate) {
      const { consequent } = node;
      if (consequent.type !== 'BlockStatement') braces--;
      else if (consequent.body.length === 1) braces++;
    }
  });
  const isOld = vars > 0 && newer === 0 && !doc.isTypeScript;
  return {
    isOld,
    variable: isOld ? 'var' : 'let',
    constant: isOld ? 'var' : 'const',
    quote: (text) => doc.quote(text),
    cast: (code, type) => (doc.isTypeScript ? `(${code} as ${type})` : code),
    when(test, statement) {
      const line = `if (${test}) ${statement};`;
      return braces > 0 || avoided.includes('if without braces') || line.length > WIDTH
        ? [`if (${test}) {`, `  ${statement};`, '}']
        : [line];
    },
  };
}

/** Lines that are written with two spaces and semicolons, as the file would have them at that indentation. */
export function inStyle(doc: Document, lines: string[], indentation: string): string {
  const restyled = (line: string): string =>
    line
      .replace(/^( {2})*/, (spaces) => indentation + doc.indentUnit.repeat(spaces.length / 2))
      .replace(/;$/, doc.semicolon);
  return lines.map((line) => doc.eol + (line && restyled(line))).join('');
}
