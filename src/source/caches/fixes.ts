// The edits that mend a warning, where that takes one expression.
import type { Node } from '@babel/types';
import type { FunctionReport, Warning } from '../../protocol/report';
import { encloses, functionAround, unwrap } from '../nodes';
import { bindingOf, namesVariable } from '../scopes';
import { walk, type Path } from '../walk';
import { spell } from './accesses';
import type { Consultation } from './consultations';
import type { ExistingCache } from './existing';
import { chainOf } from './inputs';
import { replaced, type TextEdit } from './size';
import { below, declaredValue, isReturned, outermostValue } from './syntax';

export interface Fix {
  title: string;
  edits: TextEdit[];
}

/** Stores of which it is known that they give `undefined`, at once, for a key that they do not have. */
const PLAIN_STORES = ['Map', 'WeakMap', 'object', 'lru-cache', 'quick-lru'];

class Fixer {
  constructor(
    private readonly cache: ExistingCache,
    private readonly consultation: Consultation,
    private readonly text: string,
  ) {}

  /** `stored` are the falsy values that the run has stored. */
  testForAbsence(stored: string[]): Fix | undefined {
    const { lookup } = this.consultation;
    const isNullish = stored.includes('null') || stored.includes('undefined');
    const { node } = lookup.path;
    if (node.type === 'AssignmentExpression')
      return isNullish || node.operator !== '||=' ? undefined : this.replaceOperator(node, '||=', '??=');
    const tests = this.usesOf(lookup.path).flatMap((use) => this.testAt(use, stored) ?? []);
    if (tests.length === 1) return tests[0];
    const { node: outer, parent } = lookup.path.parent!;
    if (isNullish || outer.type !== 'LogicalExpression' || outer.operator !== '||' || outer.left !== node)
      return undefined;
    // `??` cannot stand beside `||` or `&&`.
    const isMixed = parent!.node.type === 'LogicalExpression' || outer.right.type === 'LogicalExpression';
    return isMixed ? undefined : this.replaceOperator(outer, '||', '??');
  }

  useOneKey(): Fix | undefined {
    const { lookup, stores } = this.consultation;
    const [{ access }] = stores;
    const isPlain = lookup.key.type === 'Identifier' && !this.isAssigned(lookup.key.name);
    const isVisible =
      isPlain && this.declarationAt(lookup.path, lookup.key) === this.declarationAt(access.path, lookup.key);
    if (stores.length > 1 || !isVisible || this.spell(lookup.key) === this.spell(access.key) || !this.isPrivate())
      return undefined;
    return {
      title: `Store it under ${this.source(lookup.key)}`,
      edits: [replaced(access.key, this.source(lookup.key))],
    };
  }

  /** Every reader then gets a promise, so all of them must only return what they get. */
  storePromise(): Fix | undefined {
    const { lookup, stores } = this.consultation;
    const [{ access }] = stores;
    const fn = functionAround(lookup.path);
    const value = declaredValue(below(access.path, access.value!))?.node ?? access.value!;
    if (stores.length > 1 || !fn?.node.async || value.type !== 'AwaitExpression' || !encloses(fn.node, value))
      return undefined;
    if (access.syntax !== 'Map' || !chainOf(access.store) || !chainOf(access.key) || !this.isPrivate())
      return undefined;
    const readers: Path[] = [];
    let isPlain = true;
    walk(fn, (path) => {
      const { node } = path;
      const isRead = node.type === 'CallExpression' && this.spell(node.callee) === `${this.spell(access.store)}.get`;
      if (isRead || (node === value && value !== access.value)) readers.push(...this.usesOf(path));
      const isTyped = node.type === 'VariableDeclarator' && 'typeAnnotation' in node.id && node.id.typeAnnotation;
      if (isTyped || node.type === 'TryStatement' || (node.type === 'AwaitExpression' && node !== value))
        isPlain = false;
    });
    const isHarmless = (use: Path): boolean =>
      isReturned(use) ||
      use.node === access.value ||
      (use.node.end! < value.start! && this.testAt(use, []) !== undefined);
    const typeEdits = this.promiseTypeEdits();
    if (!isPlain || !readers.every(isHarmless) || !typeEdits) return undefined;
    const work = this.source(value.argument);
    const isPromise = /^new Promise\b/.test(work) || this.callsAsyncFunction(value.argument);
    const forget = `${this.source(access.store)}.delete(${this.source(access.key)})`;
    const error = forget.includes('error') ? 'reason' : 'error';
    const promise = `${isPromise ? work : `Promise.resolve(${work})`}.catch((${error}) => { ${forget}; throw ${error}; })`;
    return { title: 'Store the promise, and drop it if it rejects', edits: [...typeEdits, replaced(value, promise)] };
  }

  /** `undefined` if the type of its values is written anywhere but after `new Map`. */
  private promiseTypeEdits(): TextEdit[] | undefined {
    const { place, holder } = this.cache;
    const isAnnotated = (node?: Node): boolean => Boolean(node && 'typeAnnotation' in node && node.typeAnnotation);
    if (
      !holder ||
      place.node.type !== 'NewExpression' ||
      isAnnotated(holder.target.node) ||
      isAnnotated(holder.target.parent!.node)
    )
      return undefined;
    const type = (place.node.typeArguments ?? place.node.typeParameters)?.params[1];
    return type ? [replaced(type, `Promise<${this.source(type)}>`)] : [];
  }

  private callsAsyncFunction(node: Node): boolean {
    const callee =
      node.type === 'CallExpression'
        ? declaredValue(below(this.consultation.lookup.path, node.callee))?.node
        : undefined;
    return Boolean(callee && 'async' in callee && callee.async);
  }

  /** The edit for `if (hit)`, `if (!hit)` or a comparison with `undefined`. */
  private testAt(use: Path, stored: string[]): Fix | undefined {
    const { store, key, syntax } = this.consultation.lookup;
    const outer = use.parent!.node;
    const isCompared = outer.type === 'BinaryExpression' && this.spell(outer.right) === 'undefined';
    const isNegated =
      (outer.type === 'UnaryExpression' && outer.operator === '!') || (isCompared && outer.operator.startsWith('='));
    const test = isNegated || isCompared ? use.parent! : use;
    if (test.field !== 'test') return undefined;
    const canAsk = syntax === 'Map' && chainOf(store) && chainOf(key);
    const better = stored.includes('undefined')
      ? canAsk && `${isNegated ? '!' : ''}${this.source(store)}.has(${this.source(key)})`
      : `${this.source(use.node)} ${isNegated ? '===' : '!=='} undefined`;
    return better ? { title: `Test with ${better}`, edits: [replaced(test.node, better)] } : undefined;
  }

  /** The places at which a value is used: its own, or those of the variable that it is put into. */
  private usesOf(value: Path): Path[] {
    const { node } = (value.node.type === 'AwaitExpression' ? value : outermostValue(value)).parent!;
    const target =
      node.type === 'VariableDeclarator' ? node.id : node.type === 'AssignmentExpression' ? node.left : undefined;
    const binding = target?.type === 'Identifier' ? bindingOf(target.name, value) : undefined;
    if (!binding) return [value];
    const uses: Path[] = [];
    walk(binding.scope, (path) => {
      const isUse = namesVariable(path) && path.node.name === binding.id.name && path.node.start! > value.node.end!;
      if (isUse && path.field !== 'id' && !(path.field === 'left' && path.parent!.node.type === 'AssignmentExpression'))
        uses.push(path);
    });
    return uses;
  }

  /** Whether nothing but this function reads the store. */
  private isPrivate(): boolean {
    const { lookup } = this.consultation;
    const { holder } = this.cache;
    let root = lookup.path;
    while (root.parent) root = root.parent;
    const fn = (functionAround(lookup.path) ?? root).node;
    let isShared = !holder || holder.target.parent!.parent?.parent?.node.type === 'ExportNamedDeclaration';
    walk(root, (path) => {
      const { node, parent, field } = path;
      if (node === fn || node === holder?.target.node) return false;
      const mentions =
        (namesVariable(path) || node.type === 'MemberExpression') && this.spell(node) === this.spell(lookup.store);
      isShared ||= mentions && !(field === 'object' && /\.(clear|delete|size)$/.test(this.spell(parent!.node)));
    });
    return !isShared;
  }

  private isAssigned(name: string): boolean {
    let found = false;
    const { path } = this.consultation.lookup;
    walk(functionAround(path) ?? path, ({ node }) => {
      const target =
        node.type === 'AssignmentExpression' ? node.left : node.type === 'UpdateExpression' ? node.argument : undefined;
      found ||= target?.type === 'Identifier' && target.name === name && node.start! > path.node.start!;
    });
    return found;
  }

  private declarationAt(place: Path, node: Node): Node | undefined {
    return bindingOf(this.source(node), place)?.id;
  }

  private replaceOperator({ left, right }: { left: Node; right: Node }, old: string, better: string): Fix {
    const start = left.end! + this.text.slice(left.end!, right.start!).lastIndexOf(old);
    return { title: `Use ${better} for ${old}`, edits: [{ start, end: start + old.length, text: better }] };
  }

  private source({ start, end }: Node): string {
    return this.text.slice(start!, end!);
  }

  private spell(node: Node): string {
    return spell(unwrap(node), this.text);
  }
}

export function fixFor(
  found: ExistingCache,
  { library = '' }: Pick<FunctionReport, 'library'>,
  warning: Warning,
  text: string,
): Fix | undefined {
  const cache = found.helper ?? found;
  if (cache.consultations.length !== 1 || !PLAIN_STORES.includes(library)) return undefined;
  const fixer = new Fixer(cache, cache.consultations[0], text);
  if (warning.kind === 'taken-for-absent' && warning.values) return fixer.testForAbsence(warning.values);
  if (warning.kind === 'key-mismatch') return fixer.useOneKey();
  return warning.kind === 'stampede' ? fixer.storePromise() : undefined;
}
