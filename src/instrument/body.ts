import type { BlockStatement, ForOfStatement, FunctionDeclaration, Function as FunctionNode } from '@babel/types';
import type { Node, ReturnStatement } from '@babel/types';
import { EXIT, LANDING, PREFIX } from '../protocol/markers';
import { RUNTIME_GLOBAL } from '../protocol/plan';
import { boundIdentifiers } from '../source/scopes';
import { isFunction, walk, type Path } from '../source/walk';
import { Layer, outerStart, type Edits } from './edits';

const CALL = `${PREFIX}c`;
const RESULT = `${PREFIX}r`;
const ERROR = `${PREFIX}e`;

export interface ProbeCode {
  /** The variable that holds the function's probe. */
  probe: string;
  /** Assigns that variable. */
  start: string;
  /** Statements that run before the probe is entered. */
  setup: string;
  /** Gives `true` on a hit, a token for a call that must report its end, and otherwise `false`. */
  enter: string;
  /** Statements that run if the body throws. */
  abandon: string;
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

/**
 * The body moves into a block, where a function may not share its name with a `var` or another function.
 * Those get a name of ours and are assigned at the top, as hoisting would have done.
 */
function separateNamesakes(body: BlockStatement, variables: Set<string>, edits: Edits): string {
  const declarations = body.body.filter((node): node is FunctionDeclaration => node.type === 'FunctionDeclaration');
  const uses = new Map<string, number>();
  for (const { id } of declarations) uses.set(id!.name, (uses.get(id!.name) ?? 0) + 1);
  return declarations
    .map(({ id }) => id!)
    .filter(({ name }) => variables.has(name) || uses.get(name)! > 1)
    .map(({ name, start, end }) => {
      edits.replace(start!, end!, `${PREFIX}f${start}`);
      return `var ${name}=${RUNTIME_GLOBAL}.named(${PREFIX}f${start},${JSON.stringify(name)});`;
    })
    .join('');
}

/** Visits the code that belongs to a function itself. Gives the names that it declares with `var`. */
function visitOwnCode(body: Node, visit?: (path: Path) => void): Set<string> {
  const variables = new Set<string>();
  walk({ node: body }, (path) => {
    const { node, parent, field } = path;
    if ((parent && isFunction(parent.node) && field !== 'key') || node.type === 'StaticBlock') return false;
    if (node.type === 'VariableDeclaration' && node.kind === 'var') {
      for (const { id } of node.declarations) for (const { name } of boundIdentifiers(id)) variables.add(name);
    }
    visit?.(path);
  });
  return variables;
}

/** Rewrites a return or an await. */
function rewriteExit(path: Path, probe: string, edits: Edits): void {
  const { node } = path;
  const suspendAt = (start: number, end: number): void =>
    edits.wrap({ start, end }, ` ${probe}.suspend(${CALL},(`, '))', Layer.Suspension);
  if (node.type === 'ReturnStatement') captureReturn(node, edits);
  else if (node.type === 'AwaitExpression') suspendAt(node.start! + 'await'.length, node.end!);
  else if (node.type === 'VariableDeclaration' && node.kind === 'await using') {
    // An anonymous function would lose the name of its variable.
    for (const { init } of node.declarations) if (init && !keepAnonymous(init)) suspendAt(init.start!, init.end!);
  } else if (node.type === 'ForOfStatement' && node.await) {
    // V8 quotes the loop's subject when it is not iterable, all but the arguments of a call.
    const last = lastArgument(node);
    if (last) return suspendAt(last.start!, last.end!);
    let statement = path;
    while (statement.parent?.node.type === 'LabeledStatement') statement = statement.parent;
    edits.wrap(statement.node, `{${probe}.suspend(${CALL});`, '}', Layer.LoopSuspension);
  }
}

function lastArgument({ right }: ForOfStatement): Node | undefined {
  const last = right.type === 'CallExpression' ? right.arguments.at(-1) : undefined;
  return last?.type === 'SpreadElement' ? undefined : last;
}

function surround(body: BlockStatement, head: string, tail: string, edits: Edits): void {
  if (blockStart(body) === body.end! - 1) {
    edits.open(blockStart(body), head + tail, body);
  } else {
    edits.open(blockStart(body), head, body);
    edits.close(body.end! - 1, tail, body);
  }
}

/** For a function that has no probe of its own: runs `setup` first, and `abandon` however the body ends. */
export function guardBody(node: FunctionNode, setup: string, abandon: string, edits: Edits): void {
  const { body } = node;
  if (body.type === 'BlockStatement') {
    const head = `;${setup}try{${separateNamesakes(body, visitOwnCode(body), edits)}`;
    surround(body, head, `}finally{${abandon}}`, edits);
  } else {
    edits.open(outerStart(body), `{${setup}try{return(`, node);
    edits.close(node.end!, `)}finally{${abandon}}}`, node);
  }
}

/** Joins a template's lines, since no edit may add a line break. Its indentation is only for the reader. */
function oneLine(template: TemplateStringsArray, ...values: string[]): string {
  return String.raw({ raw: template.map((part) => part.replace(/\n */g, '')) }, ...values);
}

/**
 * The probe's text before and after the body. Each `return` stores its value and leaves the labelled block, which lets
 * the user's `finally` run first. V8 has shaped the rest:
 *
 * - The call is compared with `false`, since a test for truth would compile to one for each type of value.
 * - The result is cleared before `leave`. While a variable holds a float across that call, V8 keeps it out of registers
 *   even in the loop that computes it.
 * - Only an async function catches, since its error must reach those who share its promise. A `catch` would move the
 *   place where a debugger stops for an uncaught error.
 * - The `return` comes last, since a step that returns through a `finally` is lost.
 */
function probeText({ probe, start, setup, enter, abandon }: ProbeCode, isAsync: boolean): string[] {
  const failure = isAsync
    ? `catch(${ERROR}){${abandon}if(${CALL}!==false)${probe}.fail(${CALL},${ERROR});throw ${ERROR}}`
    : `finally{${abandon}if(${CALL}!==false)${probe}.fail(${CALL})}`;
  const before = oneLine`
    ${start};
    ${setup}
    var ${RESULT},${CALL}=${enter};
    if(${CALL}===true)return ${probe}.answer();
    try{
      ${PREFIX}:{`;
  const after = oneLine`
      }
      if(${CALL}!==false)
        ${CALL}.result=${RESULT},
        ${RESULT}=0,
        ${RESULT}=${probe}.leave(${CALL}),
        ${CALL}=false
    }${failure}
    return(`;
  return [before, after];
}

/** Puts the probe inside the body, so that the function keeps its identity, name, length and single frame. */
export function wrapBody(node: FunctionNode, code: ProbeCode, edits: Edits): void {
  const { body } = node;
  const variables = visitOwnCode(body, (path) => rewriteExit(path, code.probe, edits));
  const [opening, closing] = probeText(code, Boolean(node.async));
  if (body.type !== 'BlockStatement') {
    edits.open(outerStart(body), `{${opening}${RESULT}=(${keepAnonymous(body)}`, node);
    edits.close(node.end!, `)${closing}${EXIT}}`, node);
    return;
  }
  const head = `${LANDING}${opening}${separateNamesakes(body, variables, edits)}`;
  // A `finally` can cancel a return, and leave its value behind.
  const tail = `;${RESULT}=void 0${closing}`;
  const lastEnd = body.body.at(-1)?.end;
  if (!lastEnd || !edits.code.slice(lastEnd, body.end!).includes('\n')) return surround(body, head, tail + EXIT, edits);
  // js-debug sets a breakpoint by the build on disk, and V8 binds it to the first place on that line where it can
  // stop. On the closing brace's line, that must be the end of the `return`, which maps to the brace.
  edits.open(blockStart(body), head, body);
  edits.close(lastEnd, tail, body);
  edits.close(body.end! - 1, EXIT, body);
}
