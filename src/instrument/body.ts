import type {
  BlockStatement,
  FunctionDeclaration,
  Function as FunctionNode,
  Node,
  ReturnStatement,
} from '@babel/types';
import { LANDING, PREFIX } from '../protocol/markers';
import { isFunction, walk } from '../source/walk';
import { outerStart, type Edits } from './edits';

const CALL = `${PREFIX}c`;
const RESULT = `${PREFIX}r`;

export interface Entry {
  /** The variable that holds the function's probe. */
  probe: string;
  /** Assigns that variable. */
  start: string;
  /** Statements that run before the probe is entered. */
  setup: string;
  /** Gives `true` on a hit, a token for a call that must report its end, and otherwise `false`. */
  enter: string;
}

/** The offset at which statements can be added to a block without ending its directives. */
export function blockStart(block: BlockStatement): number {
  return block.directives.at(-1)?.end ?? block.start! + 1;
}

/** Assigning an anonymous function would name it after our variable. */
function keepAnonymous(value: Node): string {
  return /^(TS|TypeCast|ArrowFunction|Function|Class)/.test(value.type) ? '0,' : '';
}

function captureReturn(statement: ReturnStatement, edits: Edits): void {
  const { argument } = statement;
  const valueStart = statement.start! + 'return'.length;
  const end = statement.end!;
  edits.replaceReturn(statement.start!);
  if (argument && keepAnonymous(argument)) edits.open(valueStart, keepAnonymous(argument), statement);
  const closing = argument ? ')' : 'void 0)';
  if (edits.code[end - 1] === ';') edits.replace(end - 1, end, `${closing};break ${PREFIX}}`);
  else edits.close(end, `${closing};break ${PREFIX}}`, statement);
}

function boundNames(pattern: Node, names: Set<string>): void {
  walk({ node: pattern }, ({ node, parent, field }) => {
    if (field === 'key' || field === 'typeAnnotation') return false;
    if (field === 'right' && parent!.node.type === 'AssignmentPattern') return false;
    if (node.type === 'Identifier') names.add(node.name);
  });
}

/**
 * The body moves into a block, where a function may not share its name with a `var` or another function.
 * Those get a name of ours and are assigned at the top, as hoisting would have done.
 */
function separateNamesakes(body: BlockStatement, variables: Set<string>, probe: string, edits: Edits): string {
  const declarations = body.body.filter((node): node is FunctionDeclaration => node.type === 'FunctionDeclaration');
  const uses = new Map<string, number>();
  for (const { id } of declarations) uses.set(id!.name, (uses.get(id!.name) ?? 0) + 1);
  return declarations
    .map(({ id }) => id!)
    .filter(({ name }) => variables.has(name) || uses.get(name)! > 1)
    .map(({ name, start, end }) => {
      edits.replace(start!, end!, `${PREFIX}f${start}`);
      return `var ${name}=${probe}.named(${PREFIX}f${start},${JSON.stringify(name)});`;
    })
    .join('');
}

/** Rewrites the function's own returns and awaits. Gives the names that it declares with `var`. */
function rewriteExits(body: Node, probe: string, edits: Edits): Set<string> {
  const variables = new Set<string>();
  const suspendAt = (start: number, end: number, owner: Node): void => {
    edits.open(start, ` ${probe}.suspend(${CALL},(`, owner);
    edits.close(end, '))', owner);
  };
  walk({ node: body }, ({ node, parent, field }) => {
    if (parent && isFunction(parent.node) && field !== 'key') return false;
    if (node.type === 'StaticBlock') return false;
    if (node.type === 'ReturnStatement') captureReturn(node, edits);
    else if (node.type === 'AwaitExpression') suspendAt(node.start! + 'await'.length, node.end!, node);
    else if (node.type === 'ForOfStatement' && node.await) suspendAt(node.right.start!, node.right.end!, node);
    else if (node.type === 'VariableDeclaration') {
      for (const declarator of node.declarations) {
        const { id, init } = declarator;
        if (node.kind === 'var') boundNames(id, variables);
        else if (node.kind === 'await using' && init) suspendAt(init.start!, init.end!, declarator);
      }
    }
  });
  return variables;
}

/**
 * Puts the probe inside the body, so that the function keeps its identity, name, length and single frame.
 * Each `return` stores its value and leaves a labelled block, which lets the user's `finally` run first.
 */
export function wrapBody(node: FunctionNode, { probe, start, setup, enter }: Entry, edits: Edits): void {
  const { body } = node;
  const variables = rewriteExits(body, probe, edits);
  const answer = `if(${CALL}===true)return ${probe}.answer();`;
  const opening = `${start};${setup}var ${RESULT},${CALL}=${enter};${answer}try{${PREFIX}:{`;
  // Only an async function catches, since its error must reach those who share its promise. A `catch`
  // would move the place where a debugger stops for an uncaught error.
  const failure = node.async
    ? `catch(${PREFIX}e){if(${CALL})${probe}.fail(${CALL},${PREFIX}e);throw ${PREFIX}e}`
    : `finally{if(${CALL})${probe}.fail(${CALL})}`;
  // While a variable or an argument holds a float across `leave`, V8 keeps it out of registers even in the loop that
  // computes it, which then takes 1.6 times as long.
  const success = `if(${CALL})${CALL}.result=${RESULT},${RESULT}=0,${RESULT}=${probe}.leave(${CALL}),${CALL}=false`;
  // V8 loses a step that returns through a `finally`, so the return comes after it.
  const closing = `}${success}}${failure}return ${RESULT}`;

  if (body.type !== 'BlockStatement') {
    edits.open(outerStart(body), `{${opening}${RESULT}=(${keepAnonymous(body)}`, node);
    edits.close(node.end!, `)${closing}}`, node);
    return;
  }
  const head = `${LANDING}${opening}${separateNamesakes(body, variables, probe, edits)}`;
  // A `finally` can cancel a return, and leave its value behind.
  const tail = `;${RESULT}=void 0${closing}`;
  if (blockStart(body) === body.end! - 1) {
    edits.open(blockStart(body), head + tail, body);
  } else {
    edits.open(blockStart(body), head, body);
    edits.close(body.end! - 1, tail, body);
  }
}
