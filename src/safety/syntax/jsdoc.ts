// Types that JavaScript gives without annotations.
import type { Function as FunctionNode, Node, TSTypeAliasDeclaration } from '@babel/types';
import { parseSource } from '../../source/parse';
import { boundNames } from '../../source/scopes';

function parseType(text: string): Node | undefined {
  try {
    return (parseSource(`type T = ${text}`, 'type.ts').program.body[0] as TSTypeAliasDeclaration).typeAnnotation;
  } catch {
    return undefined;
  }
}

const LITERAL_TYPES: Record<string, Node | undefined> = {
  StringLiteral: { type: 'TSStringKeyword' },
  NumericLiteral: { type: 'TSNumberKeyword' },
  BooleanLiteral: { type: 'TSBooleanKeyword' },
};
const PLAIN_TYPE = /^(string|number|bigint|boolean|null|undefined|Array|Map|Set|Date|RegExp|Function|[\s|,<>[\]()])+$/;

/** The type that TypeScript infers from a parameter's default. */
export function typeOfDefault(parameter: Node): Node | undefined {
  return parameter.type === 'AssignmentPattern' ? LITERAL_TYPES[parameter.right.type] : undefined;
}

/** The type of a parameter from a JSDoc `@param` of built-in types. */
export function documentedType(text: string, fn: FunctionNode, parameter: Node): Node | undefined {
  const before = text.slice(Math.max(0, fn.start! - 4000), fn.start!);
  const opening = before.lastIndexOf('/**');
  const [, comment] = (opening >= 0 && /^([^]*?)\*\/\s*[\w\s$.=:]*$/.exec(before.slice(opening))) || [];
  const [name] = parameter.type === 'ObjectPattern' || parameter.type === 'ArrayPattern' ? [] : boundNames(parameter);
  const tag = [...(comment ?? '').matchAll(/@param\s+\{([^{}]+)\}\s+\[?([\w$]+)/g)].find((match) => match[2] === name);
  return tag && PLAIN_TYPE.test(tag[1]) ? parseType(tag[1]) : undefined;
}
