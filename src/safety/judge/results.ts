// Whether callers can be handed what a function returned before: shared, copied or frozen.
import type { Function as FunctionNode, Node } from '@babel/types';
import type { CacheSettings, ResultHandling } from '../../protocol/settings';
import { namesIn } from '../../source/caches/syntax';
import { isClass, isField } from '../../source/nodes';
import { traceOf } from '../evaluate/entry';
import { inputPart, primitiveType } from '../evaluate/inputs';
import { awaited, brandOf } from '../evaluate/iteration';
import { COPIED_INPUTS } from '../evaluate/properties';
import type { Finding, FindingKind } from '../model/findings';
import { beyondLimit } from '../model/limits';
import { Frame } from '../model/scope';
import type { Site, Trace, Write } from '../model/trace';
import { ANY_KEY, ELEMENT, MAP_KEYS, REACTIVE, RUNE, isClosure, unionOf } from '../model/values';
import type { Atom, Closure, Input, Instance, Value } from '../model/values';
import { isReadonlyType } from '../syntax/modifiers';
import { resultUseOf, type ResultUse } from './callers';
import { isComparedByContent } from './keys';
import type { Subject } from './subject';

const IMMUTABLE = /^(Intl|DateTimeFormat|Codec)$/;
const COPYABLE = /^(Object|Array|Data|Date|Map|Set|RegExp|Bytes)$/;
const USED_UP = /^(Iterator|Response|Hash)$/;

type Statefulness = 'stateful' | 'stateless' | 'beyond limit';

/** An object in the result. */
interface Part {
  atom: Atom;
  /** 1 for the result itself. */
  depth: number;
  /** Strings or numbers stand in the same place, so it may only have shared a container with the real value. */
  isMixed: boolean;
  /** All that leads to it is frozen, or the call did not make it. */
  isOutermost: boolean;
}

export function isImmutable(atom: Atom): boolean {
  if (atom.kind !== 'instance') return atom.kind === 'primitive';
  return IMMUTABLE.test(atom.brand) || (atom.flags !== undefined && !/[gy]/.test(atom.flags));
}

function promisedType(node?: Node | null): Node | undefined {
  const type = node?.type === 'TSTypeAnnotation' ? node.typeAnnotation : undefined;
  const isPromise = type?.type === 'TSTypeReference' && 'name' in type.typeName && type.typeName.name === 'Promise';
  return isPromise ? type.typeParameters?.params[0] : type;
}

/** Its class's types or `#` names keep callers away from every field. */
function hidesFields({ lineage, slots }: Instance): boolean {
  const guarded = (lineage ?? []).flatMap(({ code }) => {
    const members: Node[] = isClass(code!.node) ? code!.node.body.body : [];
    const parameters = members.flatMap((member) => (member.type === 'ClassMethod' ? member.params : []));
    return [...members.filter(isField), ...parameters.filter((parameter) => parameter.type === 'TSParameterProperty')];
  });
  const writable = guarded.some((field) => field.type !== 'ClassPrivateProperty' && !field.readonly);
  return lineage !== undefined && !writable && slots.size <= guarded.length;
}

/** Whether calling it changes something that the checked call made. */
function keepsState(closure: Closure, check: Trace): Statefulness {
  const summary = check.module.project.traces.search(() => traceOf(closure, 'summary'));
  const isOwn = ({ target, certain }: Write): boolean =>
    certain && target.kind !== 'builtin' && target.kind !== 'input' && target.trace === check;
  if (summary?.writes.some(isOwn)) return 'stateful';
  const isLost =
    summary?.cutShortAt !== undefined && [...summary.escaped].some((atom) => 'trace' in atom && atom.trace === check);
  return !summary || isLost ? 'beyond limit' : 'stateless';
}

/** The values of the outer variables that a function names. */
function namedBy({ code: { node, scope } }: Closure): Value {
  return unionOf([...namesIn(node)], (name) => scope.lookup(name)?.ever ?? []);
}

function isSealed({ frozen, brand, slots }: Instance): boolean {
  return (
    Boolean(frozen) && /^(Object|Array|Data)$/.test(brand) && ![...slots.keys()].some((key) => key.startsWith('#'))
  );
}

/** What a copy would trip over, by name. */
function uncopyable(atom: Instance): string | undefined {
  const [owner] = atom.lineage ?? [];
  if (owner) return `an instance of ${(owner.code!.node as { id?: { name: string } }).id?.name ?? 'a class'}`;
  if (!COPYABLE.test(atom.brand)) return atom.brand === 'Function' ? 'a function' : `a built-in object (${atom.brand})`;
  if (atom.prototypes.length > 0) return 'an object with a prototype of its own';
  return [...atom.slots.keys()].some((key) => /^[gs]et /.test(key)) ? 'an object with an accessor' : undefined;
}

export class ResultJudge {
  private readonly declared?: Node;
  private readonly parts: Part[] = [];
  private knownUse?: ResultUse;

  constructor(
    private readonly subject: Subject,
    private readonly check: Trace,
  ) {
    this.declared = promisedType((subject.closure.code.node as FunctionNode).returnType);
    if (!this.declared || !primitiveType(this.declared)) this.collectParts();
  }

  /** Sharing, unless a caller might change the result and a copy would be faithful. */
  get bestHandling(): ResultHandling {
    const isCopyable = !this.findings({ result: 'copy' }).some(({ certain }) => certain);
    return this.changeable().length > 0 && !this.use.onlyRead && isCopyable ? 'copy' : 'share';
  }

  get isFlatArray(): boolean {
    const isItem = (key: string): boolean => key === ANY_KEY || /^(\d+|length)$/.test(key);
    const isFlat = (atom: Atom): boolean =>
      this.isFresh(atom) &&
      atom.brand === 'Array' &&
      !(atom.frozen || atom.doubtful || uncopyable(atom) || this.check.escaped.has(atom)) &&
      !this.check.notes.keyedArrays.has(atom) &&
      [...atom.slots].every(([key, items]) => isItem(key) && items.every(({ kind }) => kind === 'primitive'));
    return this.check.result.length > 0 && this.check.result.every(isFlat);
  }

  findings(settings: Partial<CacheSettings>): Finding[] {
    const handled = settings.result === 'copy' ? this.whenCopied() : this.whenShared(settings.result === 'freeze');
    const theirs = [...this.parts, ...this.captured()].filter(({ atom }) => isComparedByContent(atom, settings));
    return [
      ...this.managed(),
      ...this.promises(),
      ...this.stateful(),
      ...handled,
      ...(settings.result === 'copy' ? [] : theirs.map((part) => this.aboutOthers('returns-argument', part))),
    ];
  }

  private collectParts(): void {
    const seen = new Set<Atom>();
    const pending: [Value, number, boolean][] = [[this.check.result, 1, true]];
    for (const [value, depth, isOutermost] of pending) {
      const isMixed = value.some((atom) => atom.kind === 'primitive' && /String|Number/.test(atom.brand));
      for (const atom of value) {
        if ((atom.kind !== 'instance' && atom.kind !== 'input') || seen.has(atom)) continue;
        seen.add(atom);
        this.parts.push({ atom, depth, isMixed, isOutermost });
        if (!this.isFresh(atom) || atom.code) continue;
        if (atom.brand === 'Promise') pending.push([awaited(this.siteOf(atom), [atom]), depth, isOutermost]);
        else for (const inner of this.contentsOf(atom)) pending.push([inner, depth + 1, isOutermost && isSealed(atom)]);
      }
    }
  }

  /** What the functions in the result hold through the variables that they name. */
  private captured(): Part[] {
    const found = new Set(this.fresh().map(({ atom }): Atom => atom));
    for (const atom of found) {
      if (!this.isFresh(atom)) continue;
      const held = isClosure(atom) ? namedBy(atom) : [...atom.slots.values()].flat();
      for (const inner of held) found.add(inner);
    }
    const others = [...found].filter((atom) => !this.parts.some((part) => part.atom === atom));
    return others.map((atom) => ({ atom, depth: Infinity, isMixed: true, isOutermost: false }));
  }

  private contentsOf({ slots }: Instance): Value[] {
    const named = [...slots].filter(([key]) => key === MAP_KEYS || !/^(%|[gs]et )/.test(key)).map(([, atoms]) => atoms);
    const spread = slots.get(COPIED_INPUTS) ?? [];
    return [...named, unionOf(spread, (atom) => (atom.kind === 'input' ? inputPart(atom, ANY_KEY) : []))];
  }

  /** What the call leaves in its own cache is shared already. */
  private isFresh(atom: Atom): atom is Instance {
    const { check } = this;
    return atom.kind === 'instance' && atom.trace === check && !check.notes.kept.has(atom);
  }

  private fresh(): (Part & { atom: Instance })[] {
    return this.parts.filter((part): part is Part & { atom: Instance } => this.isFresh(part.atom));
  }

  private siteOf(atom: Atom): Site {
    const { node, trace } = atom as Instance | Input;
    return { node, frame: atom.kind === 'instance' ? atom.frame : new Frame(this.check, trace.module) };
  }

  private changeable(): (Part & { atom: Instance })[] {
    return this.fresh().filter(
      ({ atom, isOutermost }) =>
        isOutermost &&
        !isImmutable(atom) &&
        !isSealed(atom) &&
        !/^(Function|Promise)$/.test(atom.brand) &&
        !USED_UP.test(atom.brand),
    );
  }

  private get use(): ResultUse {
    if (this.knownUse) return this.knownUse;
    const fresh = this.fresh().filter(({ atom }) => !isImmutable(atom) && atom.brand !== 'Promise');
    // An object that is met again further in, as in a tree, can lie at any depth.
    const holdsItself = fresh.some((outer) => {
      const held = new Set([...outer.atom.slots.values()].flat());
      return fresh.some(({ atom, depth }) => depth <= outer.depth && held.has(atom));
    });
    const depth = holdsItself ? Infinity : Math.max(...fresh.map((part) => part.depth));
    const isPlain = fresh.every(({ atom }) => !uncopyable(atom));
    const hasBytes = fresh.some(({ atom }) => atom.brand === 'Bytes');
    return (this.knownUse = resultUseOf(this.subject, depth, { isPlain, hasBytes }));
  }

  private stateful(): Finding[] {
    return this.fresh().flatMap((part): Finding[] => {
      const state = this.stateOf(part);
      const site = this.siteOf(part.atom);
      if (state === 'beyond limit') return [{ ...beyondLimit(site, 'code'), condition: 'none' }];
      return state === 'stateful' ? [{ kind: 'stateful-result', certain: true, site, condition: 'none' }] : [];
    });
  }

  private stateOf({ atom, isOutermost }: Part & { atom: Instance }): Statefulness {
    if (atom.brand === 'Promise')
      return [...atom.slots.keys()].some((key) => key !== ANY_KEY) ? 'stateful' : 'stateless';
    const settles = atom.slots.get('%this')?.some((self) => brandOf(self) === 'Promise' && this.isFresh(self));
    const hasPosition = USED_UP.test(atom.brand) || /[gy]/.test(atom.flags ?? '');
    if (settles || ((isOutermost || !atom.doubtful) && hasPosition)) return 'stateful';
    return isClosure(atom) ? keepsState(atom, this.check) : 'stateless';
  }

  /** Some frameworks make a node of the page from an element, or change it, and new reactive state is one caller's. */
  private managed(): Finding[] {
    const { check, subject } = this;
    const fresh = this.fresh().flatMap(({ atom }) => [...atom.slots.values()].flat());
    const isManaged = [...check.result, ...fresh].some((atom) => [...ELEMENT, ...REACTIVE, ...RUNE].includes(atom));
    if (!isManaged || check.findings.some(({ kind }) => kind === 'reactive')) return [];
    const site = { node: subject.source.path.node, frame: new Frame(check, subject.module) };
    return [{ kind: 'element', certain: true, site, condition: 'none' }];
  }

  /** A cache hands out a promise of its own, which nobody who holds the original has handled. */
  private promises(): Finding[] {
    const { check, subject } = this;
    const { node } = subject.closure.code;
    const wasSeen = subject.setups.some(({ returnsPromise }) => returnsPromise.has(node));
    return check.result
      .filter((atom) => atom.kind === 'input' || (atom.kind === 'instance' && atom.trace !== check))
      .filter((atom) => brandOf(atom) === 'Promise' || (wasSeen && brandOf(atom) === 'Data'))
      .map((atom) => ({ kind: 'promise-passed', certain: true, site: this.siteOf(atom), condition: 'none' }));
  }

  private whenShared(isFrozen: boolean): Finding[] {
    // A function has nothing to change as a rule, so it counts only where a caller is seen to give it a property.
    const functions = this.fresh().filter(({ atom, depth }) => atom.brand === 'Function' && depth === 1);
    const changeable = [...this.changeable(), ...(functions.length > 0 && this.use.change ? functions : [])];
    const others = isFrozen ? this.others().map((part) => this.aboutOthers('freezes-state', part)) : [];
    if (changeable.length === 0) return [...this.toldApart(), ...others];
    if (this.use.onlyRead) return others;
    const { change } = this.use;
    const own = changeable.map(({ atom, isMixed }): Finding => {
      const site = this.siteOf(atom);
      if (change) {
        const detail = `(one changes it at line ${change.loc!.start.line})`;
        return { kind: 'mutable-result', certain: true, site, detail, condition: 'none' };
      }
      const isProtected = isFrozen && isSealed({ ...atom, frozen: true });
      if (isProtected) return { kind: 'frozen-result', certain: false, site, condition: 'result-unchanged' };
      const isDoubtful =
        atom.doubtful || isMixed || atom.brand === 'RegExp' || hidesFields(atom) || isReadonlyType(this.declared);
      return { kind: 'mutable-result', certain: !isDoubtful, site, condition: 'result-unchanged' };
    });
    return [...own, ...others];
  }

  /** Nobody can change a frozen object, but a caller can count on getting a new one, as by putting it in a Set. */
  private toldApart(): Finding[] {
    const sealed = this.fresh().find(({ atom }) => isSealed(atom));
    if (!sealed || this.use.onlyRead) return [];
    const site = this.siteOf(sealed.atom);
    return [{ kind: 'frozen-result', certain: false, site, condition: 'result-unchanged', isOnlyCondition: true }];
  }

  private whenCopied(): Finding[] {
    const refused = this.parts.flatMap(({ atom, depth, isMixed }): Finding[] => {
      const isAwaited = brandOf(atom) === 'Promise' && depth === 1;
      const detail = atom.kind === 'instance' && !isAwaited ? uncopyable(atom) : undefined;
      const certain = !isMixed || depth === 1;
      const condition = certain ? 'none' : 'result-unchanged';
      return detail ? [{ kind: 'uncopyable-result', certain, site: this.siteOf(atom), detail, condition }] : [];
    });
    return [...refused, ...this.others().map((part) => this.aboutOthers('copies-state', part))];
  }

  /** The objects in the result that the call did not make. */
  private others(): Part[] {
    return this.parts.filter(
      ({ atom }) => !this.isFresh(atom) && !isImmutable(atom) && !('frozen' in atom && atom.frozen),
    );
  }

  private aboutOthers(kind: FindingKind, { atom, isMixed, depth }: Part): Finding {
    const certain = brandOf(atom) !== 'Data' && (!isMixed || depth === 1);
    return { kind, certain, site: this.siteOf(atom), condition: certain ? 'none' : 'result-unchanged' };
  }
}
