// Whether the key tells apart all the calls that the function does.
import type { Identifier, Node } from '@babel/types';
import type { CacheSettings } from '../../protocol/settings';
import { isExpression } from '../../source/memoizable';
import { declaredParameters } from '../../source/key-shape';
import { dottedName } from '../../source/names';
import { boundIdentifiers } from '../../source/scopes';
import { isFunction } from '../../source/walk';
import type { Finding } from '../model/findings';
import { Frame } from '../model/scope';
import { isCallers, type Site, type Trace } from '../model/trace';
import { ANY_KEY, type Atom, type Holder, type Input } from '../model/values';
import type { Module } from '../modules/module';
import { isWithin, keyReadsOf, type KeyReads } from './key-paths';
import type { Subject } from './subject';

const COUNT = /\.(length|size)$/;
const COMPARED_BY_CONTENT = /^(Object|Array|Date|Map|Set|Data)$/;
const MAY_BE_INSTANCE = /^(Object|Data)$/;

export interface MutableArgument {
  name: string;
  /** The constructor or factory that took it, if the function itself does not. */
  given?: { to?: string; module: Module; user: Module };
}

function functionDeclaring(parameter: Identifier, { facts }: Module): string | undefined {
  let path = facts.mentions.get(parameter.name)?.find(({ node }) => node === parameter);
  while (path && !isFunction(path.node)) path = path.parent;
  return path && dottedName(path).replace(/\.constructor$/, '');
}

export function isComparedByContent(atom: Atom, { key }: Partial<CacheSettings>): boolean {
  return key === 'structural' && atom.kind === 'input' && COMPARED_BY_CONTENT.test(atom.brand);
}

export class KeyJudge {
  private readonly reads?: KeyReads;
  private readonly keyBy: string[];

  constructor(
    private readonly subject: Subject,
    private readonly check: Trace,
    private readonly settings: Partial<CacheSettings>,
  ) {
    this.keyBy = [...(settings.keyBy ?? []), ...(settings.per ? [settings.per] : [])];
    this.reads = settings.keyBy && keyReadsOf(subject, check);
  }

  findings(): Finding[] {
    return [...this.omissions(), ...this.identityUses()];
  }

  /** Whether a property that is read here is read afresh for the key, so that a change to it is no change to the cache. */
  isInKey(holder: Holder, node: Node, property: string): boolean {
    if (!this.reads || !isCallers(holder, this.check)) return false;
    if (this.reads.unpacked.has(node)) return true;
    const paths = this.reads.accesses.get(node);
    // In `for (const item of this.list)`, the same node also stands for the reading of the items.
    const isAccess = (path: string): boolean =>
      path.endsWith(`.${property}`) || (property === ANY_KEY && COUNT.test(path));
    const isKeyed = (path: string): boolean => isAccess(path) && this.keyBy.some((key) => isWithin(key, path));
    return paths !== undefined && [...paths].every(isKeyed);
  }

  /** The inputs of which more is read than the key holds. */
  private opened(): Input[] {
    return [...this.check.notes.opened]
      .filter(([input, nodes]) =>
        [...nodes].some(([node, keys]) => [...keys].some((key) => !this.isInKey(input, node, key))),
      )
      .map(([input]) => input);
  }

  /** The arguments whose content the function reads, although the key holds only their identity. */
  mutableArguments(): MutableArgument[] {
    const { check, settings, subject } = this;
    const opened = this.opened().filter((input) => input.trace === check && !this.isCopiedIntoKey(input));
    const values = [...check.args.list, check.args.rest ?? []];
    const parameters = declaredParameters(subject.closure.code.node as Parameters<typeof declaredParameters>[0]);
    const isOpened = (atom: Atom): boolean =>
      atom.kind === 'input' && atom.brand !== 'Function' && opened.some(({ parts }) => parts === atom.parts);
    const isTypedObject = (atom: Atom): boolean => {
      if (settings.keyBy || (atom.kind !== 'input' && atom.kind !== 'instance')) return false;
      // For an object of a module's own, the search for changes tells.
      if (atom.kind === 'instance') return atom.trace.purpose !== 'load' && !/^(Function|RegExp)$/.test(atom.brand);
      if (isComparedByContent(atom, settings) && !this.isOwner(atom.node)) return false;
      return !/^(Data|Function)$/.test(atom.brand) && !this.isCopiedIntoKey(atom);
    };
    const names = values.flatMap((value, index) => {
      const ids =
        index < parameters.length ? boundIdentifiers(parameters[index]).map(({ name }) => name) : ['arguments'];
      if (value.some(isOpened)) return ids;
      return value.some(isTypedObject) && ids.some((name) => this.isUsed(name)) ? ids : [];
    });
    const readsThis = check.receiver.some((atom) => atom.kind === 'input' && atom.brand === 'Data' && isOpened(atom));
    return [...[...(readsThis ? ['this'] : []), ...names].map((name) => ({ name })), ...this.givenEarlier()];
  }

  /** A structural key holds the content of plain data, but only the identity of a class's instance or of an owner. */
  private isCopiedIntoKey(input: Input): boolean {
    const { settings } = this;
    if (settings.key !== 'structural' || this.isOwner(input.node)) return false;
    return (
      Boolean(settings.primitivesOnly) || (isComparedByContent(input, settings) && !MAY_BE_INSTANCE.test(input.brand))
    );
  }

  private isOwner(parameter: Node): boolean {
    const [root] = this.settings.per?.split('.') ?? [];
    return root === 'this' ? isFunction(parameter) : boundIdentifiers(parameter).some(({ name }) => name === root);
  }

  private isUsed(name: string): boolean {
    const { paths, unnamed } = keyReadsOf(this.subject, this.check);
    return unnamed || [...paths.keys()].some((path) => isWithin(path, name));
  }

  /** The arguments of a constructor or a factory whose content the function reads. */
  private givenEarlier(): MutableArgument[] {
    return this.opened()
      .filter(({ trace, role }) => trace !== this.check && role === 'argument')
      .flatMap(({ node, trace }) =>
        boundIdentifiers(node).map((id) => ({
          name: id.name,
          given: { to: functionDeclaring(id, trace.module), module: trace.module, user: this.subject.module },
        })),
      );
  }

  private omissions(): Finding[] {
    const { reads, keyBy, subject, check } = this;
    if (!reads) return [];
    const siteAt = (node: Node, module = subject.module): Site => ({ node, frame: new Frame(check, module) });
    const findings = [...reads.paths]
      .filter(([path]) => !keyBy.some((key) => isWithin(path, key)))
      .map(([path, { node, module, handedOn }]): Finding => {
        const certain = !handedOn || !keyBy.some((key) => isWithin(key, path));
        const finding: Finding = { kind: 'incomplete-key', certain, site: siteAt(node, module), detail: `\`${path}\`` };
        const [name] = path.split('.');
        // An owner may settle the result by itself, as a node does whichever rule asks about it.
        if (this.settings.per && !keyBy.some((key) => isWithin(key, name)))
          return { ...finding, condition: 'key-suffices', leftOut: { name, path: handedOn ? undefined : path } };
        return { ...finding, condition: certain ? 'none' : 'unfollowed' };
      });
    const mention = subject.module.facts.mentions
      .get('arguments')
      ?.find(({ node }) => node.start! > subject.source.start);
    if (!reads.unnamed || !mention || isExpression(subject.source)) return findings;
    const site = siteAt(mention.node);
    return [
      ...findings,
      { kind: 'incomplete-key', certain: true, condition: 'none', site, detail: 'the other arguments' },
    ];
  }

  private identityUses(): Finding[] {
    return [...this.check.notes.compared.values()]
      .filter(({ input }) => isComparedByContent(input, this.settings))
      .map(({ site, input }) => {
        const certain = input.brand !== 'Data';
        return { kind: 'identity', certain, site, condition: certain ? 'none' : 'unfollowed' };
      });
  }
}
