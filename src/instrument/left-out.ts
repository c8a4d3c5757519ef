import type { File, Function as FunctionNode, Node } from '@babel/types';
import { isFunction, walk, type Path } from '../source/walk';
import type { GainlessFunctions } from './gainless';
import type { Request } from './request';

/** A file this long is a bundle, in which probes on functions that no cache could speed up would cost the most. */
const BUNDLE_LENGTH = 150_000;

function isAsmJs({ node, parent }: Path): boolean {
  const body = 'body' in node ? node.body : undefined;
  const directives = body && 'directives' in body ? body.directives : [];
  return directives.some(({ value }) => value.value === 'use asm') || (parent !== undefined && isAsmJs(parent));
}

/** `assert(x)` and `assert.ok(x)` have no message, so Node reads one from the file at the call's line and column. */
function quotedCalls({ program }: File): Node[] {
  const variables = new Set<string>();
  const calls: [variable: string, call: Node][] = [];
  const rootOf = (node: Node): Node =>
    node.type === 'MemberExpression'
      ? rootOf(node.object)
      : node.type === 'SequenceExpression'
        ? rootOf(node.expressions.at(-1)!)
        : node;
  walk({ node: program }, (path) => {
    const { node } = path;
    const callee = node.type === 'CallExpression' && node.arguments.length === 1 && rootOf(node.callee);
    if (callee && callee.type === 'Identifier') calls.push([callee.name, node]);
    if (node.type !== 'StringLiteral' || !/^(node:)?assert(\/strict)?$/.test(node.value)) return;
    let holder = path.parent;
    while (holder && !/^(VariableDeclarator|ImportDeclaration)$/.test(holder.node.type)) holder = holder.parent;
    if (holder) walk(holder, ({ node: name }) => void (name.type === 'Identifier' && variables.add(name.name)));
  });
  variables.delete('require');
  return calls.filter(([variable]) => variables.has(variable)).map(([, call]) => call);
}

/** The code that gets no probe, although it was asked for. */
export class LeftOut {
  private readonly hasAsmJs: boolean;
  private readonly quoted: Node[];
  private readonly leavesOutGainless: boolean;

  constructor(
    ast: File,
    { code, leavesOutGainless = false }: Request,
    private readonly gainless: GainlessFunctions,
  ) {
    this.leavesOutGainless = leavesOutGainless || code.length > BUNDLE_LENGTH;
    this.hasAsmJs = code.includes('use asm');
    this.quoted = /(from|\()\s*['"](node:)?assert(\/strict)?['"]/.test(code) ? quotedCalls(ast) : [];
  }

  has(path: Path, chosen: boolean): boolean {
    const { node } = path;
    if (this.hasAsmJs && isAsmJs(path)) return true;
    if (chosen) return false;
    if (this.leavesOutGainless && isFunction(node) && this.gainless.has(path as Path<FunctionNode>)) return true;
    return this.quoted.some((call) => this.wouldMove(call, node));
  }

  /** Whether a probe on the node would put text before the call on its line, or inside it. */
  private wouldMove(call: Node, node: Node): boolean {
    const { line } = call.loc!.start;
    const { start, end } = (isFunction(node) ? node.body : node).loc!;
    if (node.start! > call.end! || end.line < line) return false;
    return node.start! > call.start! || start.line === line || (end.line === line && node.end! <= call.start!);
  }
}
