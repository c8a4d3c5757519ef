// Where every call of a function is in sight, its arguments need not be whatever their types allow. An argument that
// is a module's own object is state like any other, and the search for changes tells whether it stays the same.
import type * as t from '@babel/types';
import { declaredParameters } from '../../source/key-shape';
import { isMemberAccess, isTypeWrapper, isWritten, methodName, plainKey } from '../../source/nodes';
import { bindingOf } from '../../source/scopes';
import { isFunction, type Path } from '../../source/walk';
import { load, readBinding } from '../evaluate/imports';
import { iterate } from '../evaluate/iteration';
import { readProperty } from '../evaluate/properties';
import type { Site } from '../model/trace';
import { ANY_KEY, BOOLEAN, NOTHING, NULLISH, STRING_OR_NUMBER, union, type Value } from '../model/values';
import type { Module } from '../modules/module';
import { childOf, isUndefined, mentionsOf } from '../syntax/flow';
import { callSitesOf } from './call-sites';

const SCALAR = union(STRING_OR_NUMBER, BOOLEAN);
const GIVES_SCALAR = /^(String|Numeric|Boolean|BigInt|Template)Literal$|^(Binary|Unary|Update)Expression$/;
const CONVERTS = /^(Number|String|Boolean|BigInt|parseInt|parseFloat)$/;
const VISITS_ITEMS = /^(map|flatMap|forEach|filter|find|some|every)$/;

function isConversion(path: Path): boolean {
  if (path.node.type !== 'CallExpression') return false;
  const { callee } = path.node;
  return callee.type === 'Identifier' && CONVERTS.test(callee.name) && !bindingOf(callee.name, path);
}

function allOf(values: (Value | undefined)[]): Value | undefined {
  return values.every((value) => value !== undefined) ? union(...values) : undefined;
}

/** Each method gives nothing for a value that it cannot trace back. What it reads counts as read at `site`. */
export class KnownArguments {
  constructor(
    private readonly site: Site,
    private readonly module: Module,
    private readonly underWay = new Set<t.Node>(),
  ) {}

  /** What the callers pass at a position. */
  at(fn: Path<t.Function>, index: number): Value | undefined {
    const outer = fn.parent!;
    if (fn.field === 'arguments' && VISITS_ITEMS.test(methodName(outer.node) ?? '') && index < 2) {
      const { callee } = outer.node as t.CallExpression;
      const list = this.inside(childOf(outer, 'callee', callee), 'object');
      const isArray = list?.every((atom) => atom.kind === 'instance' && atom.brand === 'Array' && !atom.lineage);
      if (!list?.length || !isArray) return undefined;
      return index === 0 ? iterate(this.site, list) : SCALAR;
    }
    const sites = callSitesOf(fn, this.module);
    if (!sites?.length) return undefined;
    return allOf(
      sites.map(({ call, module }) => {
        const given = call.node.arguments;
        if (given.some(({ type }) => type === 'SpreadElement')) return undefined;
        const there = new KnownArguments(this.site, module, this.underWay);
        return index < given.length ? there.valueOf(childOf(call, 'arguments', given[index])) : NULLISH;
      }),
    );
  }

  private inside(path: Path, field: string): Value | undefined {
    return this.valueOf(childOf(path, field, (path.node as unknown as Record<string, t.Node>)[field]));
  }

  private valueOf(path: Path): Value | undefined {
    const { node } = path;
    if (node.type === 'NullLiteral' || isUndefined(node)) return NULLISH;
    if (GIVES_SCALAR.test(node.type) || isConversion(path)) return SCALAR;
    if (isTypeWrapper(node)) return this.inside(path, 'expression');
    if (node.type === 'Identifier') return this.ofVariable(node.name, path);
    if (node.type === 'LogicalExpression') return allOf([this.inside(path, 'left'), this.inside(path, 'right')]);
    if (node.type === 'ConditionalExpression') {
      return allOf([this.inside(path, 'consequent'), this.inside(path, 'alternate')]);
    }
    const object = isMemberAccess(node) && this.inside(path, 'object');
    const value = object && readProperty(this.site, object, plainKey(node) ?? ANY_KEY);
    return value && value.length > 0 ? value : undefined;
  }

  private ofVariable(name: string, place: Path): Value | undefined {
    const binding = bindingOf(name, place);
    if (!binding) return undefined;
    if (binding.scope.node.type === 'Program') {
      const variable = load(this.module).scope.lookup(name);
      return variable && readBinding(this.site, variable);
    }
    if (this.underWay.has(binding.id)) return NOTHING;
    this.underWay.add(binding.id);
    const mentions = mentionsOf(name, place, this.module.facts)!;
    const sources = mentions.filter((path) => path.field === 'id' || path.field === 'params' || isWritten(path));
    const value = sources.length > 0 ? allOf(sources.map((path) => this.givenTo(path))) : undefined;
    this.underWay.delete(binding.id);
    return value;
  }

  /** What a name is given where it is declared or assigned. */
  private givenTo({ node, parent }: Path): Value | undefined {
    const holder = parent!.node;
    if (isFunction(holder)) {
      const index = declaredParameters(holder).indexOf(node);
      return index < 0 ? undefined : this.at(parent as Path<t.Function>, index);
    }
    if (holder.type === 'UpdateExpression') return SCALAR;
    if (holder.type === 'AssignmentExpression') {
      return /^(\?\?|\|\||&&)?=$/.test(holder.operator) ? this.inside(parent!, 'right') : SCALAR;
    }
    if (holder.type !== 'VariableDeclarator') return undefined;
    const loop = parent!.parent!.field === 'left' ? parent!.parent!.parent! : undefined;
    if (!loop) return holder.init ? this.inside(parent!, 'init') : NULLISH;
    if (loop.node.type === 'ForInStatement') return SCALAR;
    const list = (loop.node as t.ForOfStatement).await ? undefined : this.inside(loop, 'right');
    return list?.length ? iterate(this.site, list) : undefined;
  }
}
