import type { ArrowFunctionExpression, Function as FunctionNode, Node } from '@babel/types';
import { PREFIX } from '../protocol/markers';
import { declaredParameters, describeParameter, keyShape, type KeyShape } from '../source/key-shape';
import { boundIdentifiers } from '../source/scopes';
import { Layer, outerStart, type Edits } from './edits';
import type { ModuleScope } from './module-scope';

/** Expressions for a call's key, valid at the top of the compiled function's body. */
export interface KeyValues {
  /** Statements that must run first. */
  setup: string;
  values: string[];
  /** A list whose values all follow. */
  spread?: string;
  /** What the user calls each value; the last one also stands for `spread`. */
  labels: string[];
  /** The variables that destructured parameters bind, and their names in the source. */
  bound?: string[];
  bindings?: string[];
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
 * An arrow has no `arguments`, so an argument as it was passed is out of reach. `({ a }, b) =>` becomes
 * `($0, $1, ...{ $: { a } = $0, $: b = $1 }) =>`, which keeps its scopes, its length and its one frame.
 */
function exposeArrowArguments(arrow: ArrowFunctionExpression, first: number, scope: ModuleScope, edits: Edits): Access {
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
      access.rest = nameOf(parameter);
      edits.replace(parameter.start!, parameter.end!, `...${PREFIX}o`);
      access.setup = `var ${access.rest}=${scope.helper('array')}(${PREFIX}o);`;
      continue;
    }
    const raw = `${PREFIX}a${index}`;
    optional ||= parameter.type === 'AssignmentPattern';
    rawParameters.push(optional ? `${raw}=void 0,` : `${raw},`);
    access.named.push(isKeyedAsPassed(parameter) ? raw : nameOf(parameter)!);
    edits.open(parameter.start!, `${PREFIX}:`, parameter);
    if (end < target.end!) edits.replace(end, target.end!, '');
    if (parameter.type === 'AssignmentPattern') {
      // In a conditional, an anonymous function would no longer be named after its parameter.
      const key =
        /^(ArrowFunction|Function|Class)Expression$/.test(parameter.right.type) && JSON.stringify(nameOf(parameter));
      edits.open(outerStart(parameter.right), `${raw}!==void 0?${raw}:${key ? `{${key}:` : ''}`, parameter);
      if (key) edits.close(parameter.end!, `}[${key}]`, parameter);
    } else {
      edits.close(parameter.end!, `=${raw}${nullishGuard(target, raw, code)}`, parameter);
    }
  }
  const list = { start: params[first].start, end: params.at(-1)!.end };
  edits.open(params[first].start!, `${rawParameters.join('')}...{`, list, Layer.ParameterList);
  const after = edits.nextToken(list.end!);
  edits.close(code[after] === ',' ? after + 1 : list.end!, '}', list, Layer.ParameterList);
  return access;
}

function nameOf(parameter: Node): string | undefined {
  const target = targetOf(parameter);
  return target.type === 'Identifier' ? target.name : undefined;
}

function isKeyedAsPassed(parameter: Node): boolean {
  const { pattern, freshDefault } = describeParameter(parameter, 0);
  return pattern || freshDefault;
}

function variablesOf(parameters: Node[]): string[] {
  return parameters.flatMap(boundIdentifiers).map(({ name }) => name);
}

/** An index past the end would be looked up in `Object.prototype`. */
function itemOf(list: string, index: number): string {
  return `${list}.length>${index}?${list}[${index}]:void 0`;
}

/** `undefined` where the arguments cannot be reached without changing what the parameters do. */
function argumentAccess(node: FunctionNode, scope: ModuleScope, edits: Edits): Access | undefined {
  const parameters = declaredParameters(node);
  const first = parameters.findIndex(isKeyedAsPassed);
  const last = parameters.at(-1)?.type === 'RestElement' ? parameters.pop() : undefined;
  if (node.type === 'ArrowFunctionExpression' && first >= 0) {
    return last && !nameOf(last) ? undefined : exposeArrowArguments(node, first, scope, edits);
  }
  if (first >= 0 && variablesOf(node.params).includes('arguments')) return undefined;
  const named = parameters.map((each, index) => (isKeyedAsPassed(each) ? itemOf('arguments', index) : nameOf(each)!));
  return { setup: '', named, rest: last && nameOf(last) };
}

/** Left out if a compiler has moved the destructuring into the body, where it has not run yet. */
function boundValues(node: FunctionNode, source: FunctionNode): Pick<KeyValues, 'bound' | 'bindings'> {
  const [bound, bindings] = [node, source].map(({ params }) => variablesOf(params.filter((each) => !nameOf(each))));
  return bindings.length > 0 && bound.length === bindings.length ? { bound, bindings } : {};
}

function parameterValues(
  { setup, named, rest }: Access,
  shape: KeyShape,
  isArrow: boolean,
  scope: ModuleScope,
): KeyValues {
  const [list, listStart] = rest ? [rest, named.length] : ['arguments', 0];
  const values = shape.parameters.map((_, index) => named[index] ?? itemOf(list, index - listStart));
  const labels = shape.parameters.map(({ name }) => name);
  if (shape.usesArguments && !isArrow) return { setup, values, spread: 'arguments', labels: [...labels, 'arguments'] };
  if (!shape.rest) return { setup, values, labels };
  values.push(...named.slice(values.length));
  const skipped = values.length - listStart;
  const spread = skipped > 0 ? `${scope.helper('from')}(${list},${skipped})` : list;
  return { setup, values, spread, labels: [...labels, shape.rest.name] };
}

/**
 * The source function decides what the key holds. A compiler that lowers defaults, rest parameters or
 * `async` brings in `arguments` and `this`, and those must not count.
 */
export function keyValues(node: FunctionNode, source: FunctionNode, scope: ModuleScope, edits: Edits): KeyValues {
  const isArrow = node.type === 'ArrowFunctionExpression';
  const access = argumentAccess(node, scope, edits);
  let shape = keyShape(source);
  if (isArrow && !access?.rest && (shape.rest || shape.parameters.length > node.params.length)) shape = keyShape(node);
  const variables = access ? [] : variablesOf(node.params);
  const key = access
    ? parameterValues(access, shape, isArrow, scope)
    : { setup: '', values: variables, labels: [...variables] };
  if (shape.receiver) {
    key.values.unshift('this');
    key.labels.unshift('this');
  }
  return { ...key, ...boundValues(node, source) };
}
