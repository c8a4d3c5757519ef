// A function that consults a cache in its body cannot see which closure it is. A symbol made beside it tells.
import type { BlockStatement, Function as FunctionNode, Node } from '@babel/types';
import { lookupIn, isHitCheck } from '../source/caches';
import { spellKey } from '../source/names';
import { scopeOf } from '../source/top-level';
import { isFunction, type Path } from '../source/walk';
import { countNames, topLevelStatement, unusedName, type Document } from './document';
import { collapseArrow, expandArrow } from './expand';
import {
  blockOpening,
  insertBefore,
  nextToken,
  outerRange,
  removeInserted,
  skipSpace,
  skipSpaceBack,
  startsLine,
} from './layout';

const LOOP = /^(For|ForIn|ForOf|While|DoWhile)Statement$/;
const FIELD = /^Class\w*Property$/;
/** The name tells Remove what else to take away: braces with `scope`, and parentheses too with `frame`. */
const TOKEN = /^(closure|scope|frame)\d*$/;

export interface Repetition {
  /** The function is made anew for each instance of a class. */
  perInstance: boolean;
  /** The nearest body of a function or a loop that makes it. */
  body?: Path;
  /** It is made in a parameter's default or the head of a loop, where no statement fits. */
  inHead?: boolean;
}

/** What can make more than one closure of a function. */
export function repetitionOf(path: Path<FunctionNode>): Repetition {
  let perInstance = false;
  for (let child: Path = path; child.parent; child = child.parent) {
    const { field } = child;
    const outer = child.parent.node;
    if (FIELD.test(outer.type) && field === 'value' && !(outer as { static?: boolean }).static) {
      perInstance = true;
      if (path.node.type === 'ArrowFunctionExpression') break;
    } else if (isFunction(outer) || LOOP.test(outer.type)) {
      if (field === 'body') return { perInstance, body: child };
      if (!['init', 'right', 'key', 'decorators'].includes(field!)) return { perInstance, inHead: true };
    }
  }
  return { perInstance };
}

function tokenDeclaredBy(statement: Node): string | undefined {
  if (statement.type !== 'VariableDeclaration') return undefined;
  const [{ id, init }] = statement.declarations;
  const isSymbol = init?.type === 'CallExpression' && /^(globalThis\.)?Symbol$/.test(spellKey(init.callee, false));
  return isSymbol && id.type === 'Identifier' && TOKEN.test(id.name) ? id.name : undefined;
}

export function tokenIn({ node }: Path): string | undefined {
  return node.type === 'BlockStatement' ? node.body.map(tokenDeclaredBy).find(Boolean) : undefined;
}

/** The top of a block, but below the lines with which its own function consults a cache. */
function topOf(doc: Document, block: BlockStatement, owner: Node): number {
  const variable = isFunction(owner) && lookupIn(owner)?.variable;
  const check = variable && block.body.find((statement) => isHitCheck(statement, variable));
  if (!check) return skipSpace(doc, blockOpening(doc, block));
  return check.type === 'IfStatement' ? skipSpace(doc, check.end!) : check.start!;
}

function tokenName(doc: Document, body: Node, owner: Node): string {
  if (body.type === 'BlockStatement') return 'closure';
  return isFunction(owner) && startsLine(doc, outerRange(doc, body, owner.end!)[0]) ? 'frame' : 'scope';
}

export function addToken(doc: Document, body: Path): Document {
  if (tokenIn(body)) return doc;
  const { node } = body;
  const owner = body.parent!.node;
  const name = unusedName(tokenName(doc, node, owner), countNames(topLevelStatement(body)));
  const declaration = `const ${name} = ${scopeOf(body, 'Symbol') ? 'globalThis.' : ''}Symbol()`;
  return doc.edit((text) => {
    if (node.type === 'BlockStatement') insertBefore(doc, text, topOf(doc, node, owner), [declaration]);
    else if (isFunction(owner)) expandArrow(doc, text, owner, { lines: [declaration, 'return '], closing: '' });
    else text.appendLeft(node.start!, `{ ${declaration}; `).appendLeft(node.end!, ' }');
  });
}

export function removeUnusedToken(doc: Document, body: Path): Document {
  const name = tokenIn(body);
  if (!name || countNames(body.node).get(name)! > 1) return doc;
  const block = body.node as BlockStatement;
  const last = block.body.at(-1)!;
  const hasAddedBraces = !name.startsWith('closure') && block.body.length === 2;
  const owner = body.parent!.node;
  return doc.edit((text) => {
    if (hasAddedBraces && !isFunction(owner)) {
      text.remove(block.start!, last.start!).remove(last.end!, block.end!);
    } else if (
      hasAddedBraces &&
      owner.type === 'ArrowFunctionExpression' &&
      last.type === 'ReturnStatement' &&
      last.argument
    ) {
      const [start, end] = outerRange(doc, last.argument, last.end!);
      const hasAddedParentheses = name.startsWith('frame') && start < last.argument.start!;
      const range = hasAddedParentheses ? [nextToken(doc, start + 1), skipSpaceBack(doc, end - 1)] : [start, end];
      collapseArrow(doc, text, block, last.argument, range);
    } else {
      removeInserted(doc, text, block.body.find(tokenDeclaredBy)!);
    }
  });
}
