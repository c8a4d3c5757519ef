// Passes the values of a cache's own expressions through its site. runtime/audit/site.ts shows the result.
import type { Identifier, Node } from '@babel/types';
import type { Access, Consultation } from '../../source/caches';
import type { Field } from '../../source/caches/fields';
import { type Invocation } from '../../source/caches/syntax';
import { functionAround, isTypeWrapper } from '../../source/nodes';
import { bindingOf, boundIdentifiers } from '../../source/scopes';
import type { Path } from '../../source/walk';
import { Layer, type Edits } from '../edits';

/** Wrapping it would cut a `?.` chain short, or take a method from its receiver. */
export function resistsWrapping({ node, parent, field }: Path): boolean {
  const outer = parent!.node;
  if ((field === 'callee' || field === 'tag') && node.type.endsWith('MemberExpression')) return true;
  const continuesChain = outer.type.startsWith('Optional') && (field === 'object' || field === 'callee');
  return node.type.startsWith('Optional') && continuesChain && !('optional' in outer && outer.optional);
}

function declaresPrivate(name: string, path: Path | undefined): boolean {
  if (!path) return false;
  const members = path.node.type === 'ClassBody' ? path.node.body : [];
  const declares = (member: Node): boolean =>
    member.type === 'ClassPrivateProperty' && `#${member.key.id.name}` === name;
  return members.some(declares) || declaresPrivate(name, path.parent);
}

/** Reading `this` before `super()` throws. */
function mayReadThis(path: Path): boolean {
  const fn = functionAround(path);
  if (fn?.node.type === 'ArrowFunctionExpression') return mayReadThis(fn);
  return fn?.node.type !== 'ClassMethod' || fn.node.kind !== 'constructor';
}

function parametersAround({ path }: Access): Identifier[] {
  return (functionAround(path)?.node.params ?? []).flatMap(boundIdentifiers).filter(({ name }) => name !== 'this');
}

/** How the compiled lookup reads a variable of the source's function. It is 0 where that cannot be done safely. */
function compiledName(variable: string, source: Access, compiled: Access): string {
  const [root, field] = variable.split('.');
  if (root === 'this') {
    if (!mayReadThis(compiled.path) || (field && !declaresPrivate(field, compiled.path))) return '0';
    return field ? `this&&typeof this=="object"&&${field} in this&&${variable}` : 'this';
  }
  const [written, parameters] = [parametersAround(source), parametersAround(compiled)];
  const id =
    written.length === parameters.length ? parameters[written.findIndex(({ name }) => name === root)] : undefined;
  return id && bindingOf(id.name, compiled.path)?.id === id ? id.name : '0';
}

/** The `await` of a lookup's answer. A compiler may have made it a `yield`. */
function waitingFor({ parent }: Path): Node | undefined {
  if (isTypeWrapper(parent!.node)) return waitingFor(parent!);
  return /^(Await|Yield)Expression$/.test(parent!.node.type) ? parent!.node : undefined;
}

/** The site's method that tells a hit as the program does. */
function testOf({ kind, path: { parent, field } }: Access): string {
  if (kind === 'ensure') return 'kept';
  const operator = parent!.node.type === 'LogicalExpression' && field === 'left' ? parent!.node.operator : undefined;
  if (kind === 'has' || operator === '||') return 'has';
  return operator === '??' ? 'present' : 'found';
}

export class CacheWrapper {
  /** Of a node's wrappers, a later one goes around the earlier ones. */
  private wrappers = 0;

  constructor(private readonly edits: Edits) {}

  /** `site` is an expression for the cache's site. */
  libraryCall(site: string, { node }: Path<Invocation>): void {
    const { edits } = this;
    const [first, last] = [node.arguments[0], node.arguments.at(-1)];
    if (!first || !last) return;
    // The call's own parenthesis closes `given`, which so takes in the parentheses around an argument too.
    const start = (first.extra?.parenStart as number | undefined) ?? first.start!;
    edits.open(start, `...${site}.given(`, node, Layer.CacheArguments);
    edits.close(node.end! - 1, ')', node, Layer.CacheArguments);
    this.wrap(node, `${site}.made(`, ')');
  }

  decorator(site: string, { node }: Path): void {
    this.wrap(node, `(${site}.decorator(`, '))');
  }

  store(site: string, { node }: Path): void {
    this.wrap(node, `${site}.store(`, ')');
  }

  helperStore(site: string, { node }: Path): void {
    this.wrap(node, `${site}.adopted(`, ')');
  }

  field(site: string, field: Field): void {
    if ('test' in field) return this.wrap(field.test, `${site}.tested(${field.missesIf},(`, '))');
    this.wrap(field.value, `(${site}.filling(),`, ')');
    // Beginning with a parenthesis could join the statement to the one before.
    this.wrap(field.path.node, `${site}.asked(${site}.asking(),`, ')');
  }

  /** Of a library's store, which counts its own lookups, this is all that is needed. `index` is that of `source`. */
  omittedInputs(site: string, source: Consultation, { lookup }: Consultation, index: number): void {
    const names = source.omitted.map(({ variable }) => compiledName(variable, source.lookup, lookup));
    if (names.length > 0) this.wrap(lookup.key, `${site}.beside((`, `),${index},${names.join(',')})`);
  }

  consultation(site: string, { lookup, stores }: Consultation): void {
    const { kind, path, syntax } = lookup;
    const waiting = kind !== 'ensure' && syntax === 'Map' && waitingFor(path);
    this.entry(site, lookup);
    if (kind === 'ensure') this.wrap(lookup.value!, `${site}.stored(${site}.missing(),(`, '))');
    if (waiting) {
      this.wrap(path.node, `${site}.paused(`, `,${kind === 'has'})`);
      this.wrap(waiting, `${site}.resumed(${kind === 'has'},${site}.pausing(),`, ')');
    } else this.wrap(path.node, `${site}.${testOf(lookup)}(`, ')');
    for (const { access, relation } of stores) {
      if (access.path.node === path.node) continue;
      this.entry(site, access);
      this.wrap(access.value!, `${site}.stored(${site}.storing("${relation}"),(`, '))');
    }
  }

  private entry(site: string, { store, key, parts }: Access): void {
    const values = parts?.map(({ start, end }) => this.edits.code.slice(start!, end!));
    if (values) return this.wrap(store, `${site}.listed((`, `),${values.join(',')})`);
    const isKeyFirst = key.start! < store.start!;
    this.wrap(store, `${site}.${isKeyFirst ? 'within' : 'of'}((`, '))');
    this.wrap(key, `${site}.${isKeyFirst ? 'early' : 'key'}((`, '))');
  }

  private wrap(node: Node, before: string, after: string): void {
    this.edits.wrap(node, before, after, Layer.CacheAccess, this.wrappers++);
  }
}
