// Finds the compiled form of a source's caches. A bundle has no imports left to know them by, so positions decide.
import type { File, Node } from '@babel/types';
import type { SourceMapMappings } from '@jridgewell/sourcemap-codec';
import { readAccess, type Access, type Consultation } from '../../source/caches';
import { consultationsAmong } from '../../source/caches/consultations';
import { readField, type Field } from '../../source/caches/fields';
import { readListConsultation } from '../../source/caches/lists';
import { isInvocation, type Invocation } from '../../source/caches/syntax';
import { walk, type Path } from '../../source/walk';
import { ordinal, originOf, segmentsIn, type Position } from '../locate';

export class CompiledCaches {
  private readonly accesses: Access[] = [];
  private readonly calls: Path<Invocation>[] = [];
  private readonly fields: Field[] = [];
  /** A compiler puts decorators into a list. */
  private readonly decorators: Path[] = [];
  private readonly lists: Consultation[] = [];
  private consultations?: Consultation[];

  constructor(
    private readonly ast: File,
    private readonly code: string,
    private readonly mappings: SourceMapMappings,
  ) {
    walk({ node: ast.program }, (path) => {
      const access = readAccess(path);
      const field = readField(path, code);
      if (field) this.fields.push(field);
      if (path.field === 'elements' || path.parent?.node.type === 'Decorator') this.decorators.push(path);
      const list = readListConsultation(path, code);
      if (list) this.lists.push(list);
      if (access) this.accesses.push(access);
      if (isInvocation(path.node)) this.calls.push(path as Path<Invocation>);
    });
  }

  /** `index` is that of the source in the map. */
  call({ node }: Path<Invocation>, index: number): Path<Invocation> | undefined {
    const [first] = node.arguments;
    const alike = this.calls.filter(({ node: compiled }) => {
      if (compiled.type !== node.type || compiled.arguments.length !== node.arguments.length) return false;
      return this.beginsIn(compiled, node, index, first?.loc!.start);
    });
    // A compiler's helper, such as `__name(fn, 'f')`, begins in the arguments, and a chain has calls with others.
    return (
      alike.find(({ node: compiled }) => !first || this.reaches(compiled.arguments[0], first, index)) ??
      (alike.length === 1 ? alike[0] : undefined)
    );
  }

  decorator({ node }: Path, index: number): Path | undefined {
    return this.decorators.find(
      (each) => isInvocation(each.node) === isInvocation(node) && this.beginsIn(each.node, node, index),
    );
  }

  field(source: Field, index: number): Field | undefined {
    const decides = 'test' in source ? source.test : source.path.node;
    return this.fields.find((each) => this.beginsIn('test' in each ? each.test : each.path.node, decides, index));
  }

  consultation(source: Consultation, index: number): Consultation | undefined {
    const lookup = this.access(source.lookup, index);
    const stores = source.stores.flatMap(({ access, relation }) => {
      const compiled = this.access(access, index);
      return compiled ? [{ access: compiled, relation }] : [];
    });
    if (lookup && stores.length === source.stores.length) return { ...source, lookup, stores };
    // The compiler has lowered `??=` or `?.`, so the compiled code is read by itself.
    const sets = this.accesses.filter(({ value }) => value);
    this.consultations ??= [...consultationsAmong(sets, { node: this.ast.program }, this.code), ...this.lists];
    return this.consultations.find((each) => this.beginsIn(each.lookup.path.node, source.lookup.path.node, index));
  }

  private access({ kind, syntax, key }: Access, index: number): Access | undefined {
    return this.accesses.find(
      (each) => each.kind === kind && each.syntax === syntax && this.beginsIn(each.key, key, index),
    );
  }

  /** Whether the first mapped token of a compiled node comes from within a source node, and before `end`. */
  private beginsIn({ loc }: Node, source: Node, index: number, end: Position = source.loc!.end): boolean {
    for (const segment of segmentsIn(this.mappings, [ordinal(loc!.start), ordinal(loc!.end)])) {
      return (
        segment[1] === index && originOf(segment) >= ordinal(source.loc!.start) && originOf(segment) < ordinal(end)
      );
    }
    return false;
  }

  /** Whether any token of a compiled node comes from within a source node. */
  private reaches({ loc }: Node, source: Node, index: number): boolean {
    const [start, end] = [ordinal(source.loc!.start), ordinal(source.loc!.end)];
    for (const segment of segmentsIn(this.mappings, [ordinal(loc!.start), ordinal(loc!.end)])) {
      if (segment[1] === index && originOf(segment) >= start && originOf(segment) < end) return true;
    }
    return false;
  }
}
