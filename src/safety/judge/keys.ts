// Whether the key tells apart all the calls that the function does.
import type { Identifier, Node } from '@babel/types';
import { isExpression } from '../../source/expressions';
import { declaredParameters } from '../../source/key-shape';
import { dottedName } from '../../source/names';
import { boundIdentifiers } from '../../source/scopes';
import { isFunction } from '../../source/walk';
import type { CacheSettings } from '../../protocol/settings';
import type { Finding } from '../model/findings';
import { Frame } from '../model/scope';
import type { Site, Trace } from '../model/trace';
import { ANY_KEY, type Atom, type Holder, type Input } from '../model/values';
import type { Module } from '../modules/module';
import { isWithin, keyReadsOf, type KeyReads } from './key-paths';
import type { Subject } from './subject';

const COUNT = /\.(length|size)$/;
const COMPARED_BY_CONTENT = /^(Object|Array|Date|Map|Set|Data)$/;

export interface MutableArgument {
  name: string;
  /** The constructor or factory that took it, if the function itself does not. */
  givenTo?: string;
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
    this.keyBy = settings.keyBy ?? [];
    this.reads = settings.keyBy && keyReadsOf(subject, check);
  }

  findings(): Finding[] {
    return [...this.omissions(), ...this.identityUses()];
  }

  /** Whether a property that is read here is read afresh for the key, so that a change to it is no change to the cache. */
  isInKey(holder: Holder, node: Node, property: string): boolean {
    const paths = this.reads?.accesses.get(node);
    const isCallers = holder.kind === 'input' || (holder.kind === 'instance' && holder.trace.specimen !== undefined);
    // In `for (const item of this.list)`, the same node also stands for the reading of the items.
    const isAccess = (path: string): boolean =>
      path.endsWith(`.${property}`) || (property === ANY_KEY && COUNT.test(path));
    const isKeyed = (path: string): boolean => isAccess(path) && this.keyBy.some((key) => isWithin(key, path));
    return isCallers && paths !== undefined && [...paths].every(isKeyed);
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
    const { check, settings } = this;
    const opened = this.opened().filter((input) => input.trace === check && !isComparedByContent(input, settings));
    const values = [...check.args.list, check.args.rest ?? []];
    const parameters = declaredParameters(this.subject.closure.code.node as Parameters<typeof declaredParameters>[0]);
    const isRead = (atom: Atom): boolean => {
      if (atom.kind === 'instance') return !settings.keyBy && atom.brand !== 'Function' && atom.brand !== 'RegExp';
      if (atom.kind !== 'input' || atom.brand === 'Function') return false;
      const isTypedObject = atom.brand !== 'Data' && !settings.keyBy && !isComparedByContent(atom, settings);
      return isTypedObject || opened.some(({ parts }: Input) => parts === atom.parts);
    };
    const names = values.flatMap((value, index) => {
      const ids =
        index < parameters.length ? boundIdentifiers(parameters[index]).map(({ name }) => name) : ['arguments'];
      return value.some(isRead) ? ids : [];
    });
    const readsThis = check.receiver.some((atom) => atom.kind === 'input' && atom.brand === 'Data' && isRead(atom));
    return [...[...(readsThis ? ['this'] : []), ...names].map((name) => ({ name })), ...this.givenEarlier()];
  }

  /** The arguments of a constructor or a factory whose content the function reads. */
  private givenEarlier(): MutableArgument[] {
    return this.opened()
      .filter(({ trace, role }) => trace !== this.check && role === 'argument')
      .flatMap(({ node, trace }) =>
        boundIdentifiers(node).map((id) => ({ name: id.name, givenTo: functionDeclaring(id, trace.module) })),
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
        const condition = certain ? null : 'unfollowed';
        return { kind: 'incomplete-key', certain, condition, site: siteAt(node, module), detail: `\`${path}\`` };
      });
    const mention = subject.module.facts.mentions
      .get('arguments')
      ?.find(({ node }) => node.start! > subject.source.start);
    if (!reads.unnamed || !mention || isExpression(subject.source)) return findings;
    const site = siteAt(mention.node);
    return [
      ...findings,
      { kind: 'incomplete-key', certain: true, condition: null, site, detail: 'the other arguments' },
    ];
  }

  private identityUses(): Finding[] {
    return [...this.check.notes.compared.values()]
      .filter(({ input }) => isComparedByContent(input, this.settings))
      .map(({ site, input }) => {
        const certain = input.brand !== 'Data';
        return { kind: 'identity', certain, site, condition: certain ? null : 'unfollowed' };
      });
  }
}
