// Passes the values of a cache's own expressions through its site. runtime/audit/site.ts shows the result.
import type { Node } from '@babel/types';
import type { Access, Consultation } from '../../source/caches';
import { functionAround, type Invocation } from '../../source/caches/syntax';
import { bindingOf } from '../../source/scopes';
import type { Path } from '../../source/walk';
import { Layer, type Edits } from '../edits';

/** Wrapping it would cut a `?.` chain short, or take a method from its receiver. */
export function resistsWrapping({ node, parent, field }: Path): boolean {
  const outer = parent!.node;
  if ((field === 'callee' || field === 'tag') && node.type.endsWith('MemberExpression')) return true;
  const continuesChain = outer.type.startsWith('Optional') && (field === 'object' || field === 'callee');
  return node.type.startsWith('Optional') && continuesChain && !('optional' in outer && outer.optional);
}

/** What the compiled function calls the parameters that its key leaves out, if the lookup can see them all. */
function omittedNames({ lookup, omitted }: Consultation): string[] {
  const parameters = functionAround(lookup.path)?.node.params ?? [];
  const own = parameters.filter((parameter) => parameter.type !== 'Identifier' || parameter.name !== 'this');
  const names = omitted.flatMap(({ position }) => {
    const parameter: Node | undefined = own[position];
    const id = parameter?.type === 'AssignmentPattern' ? parameter.left : parameter;
    return id?.type === 'Identifier' && bindingOf(id.name, lookup.path)?.id === id ? id.name : [];
  });
  return names.length === omitted.length ? names : [];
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

  /** A library's store counts its own lookups, and needs only what the key leaves out. */
  omittedParameters(site: string, consultation: Consultation): void {
    const names = omittedNames(consultation);
    if (names.length > 0) this.wrap(consultation.lookup.key, `${site}.beside((`, `),${names.join(',')})`);
  }

  consultation(site: string, consultation: Consultation): void {
    const { lookup, stores } = consultation;
    this.omittedParameters(site, consultation);
    this.entry(site, lookup);
    if (lookup.kind === 'ensure') this.wrap(lookup.value!, `${site}.stored(${site}.missing(),(`, '))');
    const method = lookup.kind === 'ensure' ? 'kept' : lookup.kind === 'has' ? 'has' : 'found';
    this.wrap(lookup.path.node, `${site}.${method}(`, ')');
    for (const { access, followsHits } of stores) {
      if (access.path.node === lookup.path.node) continue;
      this.entry(site, access);
      this.wrap(access.value!, `${site}.stored(${site}.storing(${followsHits}),(`, '))');
    }
  }

  private entry(site: string, { store, key }: Access): void {
    this.wrap(store, `${site}.of((`, '))');
    this.wrap(key, `${site}.key((`, '))');
  }

  private wrap(node: Node, before: string, after: string): void {
    this.edits.wrap(node, before, after, Layer.CacheAccess, this.wrappers++);
  }
}
