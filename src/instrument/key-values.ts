import type { ArrowFunctionExpression, Function as FunctionNode, Node } from '@babel/types';
import { PREFIX } from '../protocol/markers';
import { declaredParameters, keyShape, type KeyShape } from '../source/key-shape';
import { outerStart, type Edits } from './edits';

/** Expressions for a call's key, valid at the top of the compiled function's body. */
export interface KeyValues {
  /** Statements that must run first. */
  setup: string;
  values: string[];
  /** A list whose values all follow. */
  spread?: string;
  /** What the user calls each value; the last one also stands for `spread`. */
  labels: string[];
}

/** How a compiled function can read its arguments. */
interface Access {
  setup: string;
  named: string[];
  rest?: string;
}

function targetOf(parameter: Node): Node {
  if (parameter.type === 'AssignmentPattern') return parameter.left;
  return parameter.type === 'RestElement' ? parameter.argument : parameter;
}

/** Where a binding ends, without its `?` and its type. */
function bindingEnd(target: Node, code: string): number {
  const type = 'typeAnnotation' in target ? target.typeAnnotation : undefined;
  const text = code.slice(target.start!, type?.start ?? target.end!);
  return target.start! + text.replace(/\s*\??\s*$/, '').length;
}

/** Throws the very TypeError that destructuring `null` or `undefined` as a parameter does. */
function nullishGuard(pattern: Node, raw: string, code: string): string {
  if (pattern.type === 'ArrayPattern') return `??(([])=>{})(${raw})`;
  const first = pattern.type === 'ObjectPattern' ? pattern.properties[0] : undefined;
  if (first?.type !== 'ObjectProperty' || first.computed) return '';
  const fallback = first.value.type === 'AssignmentPattern' ? '=0' : '';
  return `??(({${code.slice(first.key.start!, first.key.end!)}:${PREFIX}${fallback}})=>{})(${raw})`;
}

/**
 * An arrow has no `arguments`, so a destructured argument is out of reach. `({ a }, b) =>` becomes
 * `($0, $1, ...{ $: { a } = $0, $: b = $1 }) =>`, which keeps its scopes, its length and its one frame.
 */
function exposeArrowArguments(arrow: ArrowFunctionExpression, first: number, edits: Edits): Access {
  const { params } = arrow;
  const { code } = edits;
  const access: Access = { setup: '', named: params.slice(0, first).map((node) => nameOf(node)!) };
  const rawParameters: string[] = [];
  let optional = false;
  for (let index = first; index < params.length; index++) {
    const parameter = params[index];
    const target = targetOf(parameter);
    const end = bindingEnd(target, code);
    if (parameter.type === 'RestElement') {
      const binding = code
        .slice(target.start!, end)
        .replace(/\/\/.*/g, '')
        .replace(/\s+/g, ' ');
      edits.replace(parameter.start!, parameter.end!, `...${PREFIX}o`);
      access.setup = `var ${PREFIX}s=({}).constructor.values(${PREFIX}o),${binding}=${PREFIX}s;`;
      access.rest = `${PREFIX}s`;
      continue;
    }
    const raw = `${PREFIX}a${index}`;
    optional ||= parameter.type === 'AssignmentPattern';
    rawParameters.push(optional ? `${raw}=void 0,` : `${raw},`);
    access.named.push(nameOf(parameter) ?? raw);
    edits.open(parameter.start!, `${PREFIX}:`, parameter);
    if (end < target.end!) edits.replace(end, target.end!, '');
    if (parameter.type === 'AssignmentPattern') {
      edits.open(outerStart(parameter.right), `${raw}!==void 0?${raw}:`, parameter);
    } else {
      edits.close(parameter.end!, `=${raw}${nullishGuard(target, raw, code)}`, parameter);
    }
  }
  const list = { start: params[first].start! - 1, end: params.at(-1)!.end! } as Node;
  edits.open(params[first].start!, `${rawParameters.join('')}...{`, list);
  const after = edits.nextToken(list.end!);
  edits.close(code[after] === ',' ? after + 1 : list.end!, '}', list);
  return access;
}

function nameOf(parameter: Node): string | undefined {
  const target = targetOf(parameter);
  return target.type === 'Identifier' ? target.name : undefined;
}

function argumentAccess(node: FunctionNode, edits: Edits): Access {
  const parameters = declaredParameters(node);
  const firstPattern = parameters.findIndex((parameter) => nameOf(parameter) === undefined);
  if (node.type === 'ArrowFunctionExpression' && firstPattern >= 0) {
    return exposeArrowArguments(node, firstPattern, edits);
  }
  const last = parameters.at(-1)?.type === 'RestElement' ? parameters.pop() : undefined;
  const named = parameters.map((parameter, index) => nameOf(parameter) ?? `arguments[${index}]`);
  return { setup: '', named, rest: last && nameOf(last) };
}

/**
 * The source function decides what the key holds. A compiler that lowers defaults, rest parameters or
 * `async` brings in `arguments` and `this`, and those must not count.
 */
export function keyValues(node: FunctionNode, sourceShape: KeyShape, edits: Edits): KeyValues {
  const isArrow = node.type === 'ArrowFunctionExpression';
  const { setup, named, rest } = argumentAccess(node, edits);
  const lacksArguments = isArrow && !rest && (sourceShape.rest || sourceShape.parameters.length > named.length);
  const shape = lacksArguments ? keyShape(node) : sourceShape;
  const [list, listStart] = rest ? [rest, named.length] : ['arguments', 0];

  const values = shape.parameters.map((_, index) => named[index] ?? `${list}[${index - listStart}]`);
  const labels = shape.parameters.map(({ name }) => name);
  let spread: string | undefined;
  if (shape.usesArguments && !isArrow) {
    spread = 'arguments';
    labels.push('arguments');
  } else if (shape.rest) {
    values.push(...named.slice(values.length));
    const skipped = values.length - listStart;
    spread = skipped > 0 ? `[].slice.call(${list},${skipped})` : list;
    labels.push(shape.rest.name);
  }
  if (shape.receiver) {
    values.unshift('this');
    labels.unshift('this');
  }
  return { setup, values, spread, labels };
}
