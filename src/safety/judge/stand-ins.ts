// Finds the code in the workspace that can stand in for a member of an object that a caller supplies.
import type * as t from '@babel/types';
import { spellKey } from '../../source/names';
import {
  encloses,
  functionAround,
  isCall,
  isClass,
  isField,
  isMemberAccess,
  isWritten,
  unwrap,
} from '../../source/nodes';
import { isFunction, type Path } from '../../source/walk';
import { locate } from '../evaluate/locate';
import { chainOf } from '../evaluate/properties';
import { findClass, findType } from '../evaluate/type-names';
import type { Finding } from '../model/findings';
import type { MemberUse, StandIn } from '../model/notes';
import { routeTo, type Trace } from '../model/trace';
import type { Closure, Input, Instance } from '../model/values';
import type { Module } from '../modules/module';
import { childOf } from '../syntax/flow';
import { isPrivate } from '../syntax/modifiers';

/** `declared` by `extends` or `implements`, or `possible` by its shape. */
type Relation = 'declared' | 'possible' | 'none';

interface Member {
  module: Module;
  fn: Path;
  isGetter: boolean;
  /** The class or the object literal. Absent for an assignment. */
  owner?: t.Class | t.ObjectExpression;
}

/** Each is evaluated at every use, so more would leave no steps for the function itself. */
const MAX_PER_USE = 12;

function functionIn(parent: Path, field: string, value?: t.Node | null): Path | undefined {
  const node = value && unwrap(value);
  const isNamed = parent.node.type === 'ObjectProperty' && /^(Identifier|MemberExpression)$/.test(node?.type ?? '');
  return node && (isFunction(node) || isNamed) ? childOf(parent, field, node) : undefined;
}

function membersNamed(module: Module, key: string): Member[] {
  const declared = (module.facts.members.get(key) ?? []).flatMap((path): Member[] => {
    const { node, parent } = path;
    const fn = isFunction(node) ? path : functionIn(path, 'value', 'value' in node ? (node.value as t.Node) : null);
    const kind = 'kind' in node ? node.kind : 'method';
    if (!fn || kind === 'set' || ('static' in node && node.static)) return [];
    const owner = (parent!.node.type === 'ClassBody' ? parent!.parent! : parent!).node as Member['owner'];
    return [{ module, fn, isGetter: kind === 'get', owner }];
  });
  const assigned = (module.facts.mentions.get(key) ?? []).flatMap(({ field, parent }): Member[] => {
    const store = field === 'property' && parent!.field === 'left' ? parent!.parent! : undefined;
    const fn = store?.node.type === 'AssignmentExpression' ? functionIn(store, 'right', store.node.right) : undefined;
    return fn ? [{ module, fn, isGetter: false }] : [];
  });
  return [...declared, ...assigned];
}

function namesIn(members: t.Node[]): string[] {
  return members.flatMap((node) =>
    'key' in node && !('static' in node && node.static) ? spellKey(node.key, false) : [],
  );
}

/** Whether it may have all of these members. What it inherits or spreads is not looked into. */
function mayHave({ owner, module: { facts } }: Member, names: string[]): boolean {
  if (!owner) return true;
  if (isClass(owner) ? owner.superClass : owner.properties.some(({ type }) => type === 'SpreadElement')) return true;
  const isOwn = ({ node }: Path): boolean => encloses(owner, node);
  const isAssigned = (path: Path): boolean => isOwn(path) && path.field === 'property' && isWritten(path.parent!);
  return names.every(
    (name) =>
      name in Object.prototype || facts.members.get(name)?.some(isOwn) || facts.mentions.get(name)?.some(isAssigned),
  );
}

function implementedNames({ owner }: Member): string[] {
  const types = owner && isClass(owner) ? (owner.implements ?? []) : [];
  return types.flatMap((type) => ('expression' in type ? spellKey(type.expression, false) : []));
}

function relationToType(member: Member, input: Input, { notes }: Trace): Relation {
  const { type } = input;
  if (!type) {
    // An untyped argument has at least the methods that are called on it. Its parts are not told apart.
    const called = input.direct ? [...(notes.calledMethods.get(input) ?? [])] : [];
    return mayHave(member, called) ? 'possible' : 'none';
  }
  const { node } = type;
  const isNamed = (name: string): boolean => findType(member.module, name).some((each) => each.node === node);
  if (implementedNames(member).some(isNamed)) return 'declared';
  const all =
    node.type === 'TSInterfaceDeclaration' ? node.body.body : node.type === 'TSTypeLiteral' ? node.members : [];
  return mayHave(member, namesIn(all.filter((each) => !('optional' in each && each.optional)))) ? 'possible' : 'none';
}

/** A class that extends a parameter extends whatever the function around it is called with. */
function relationOfMixin({ module, fn }: Member, base: Instance): Relation {
  const mixin = functionAround(fn);
  const holder = mixin?.node.type === 'FunctionDeclaration' ? mixin.node : mixin?.parent?.node;
  const name = holder && 'id' in holder && holder.id?.type === 'Identifier' ? holder.id.name : '';
  const given = (module.facts.mentions.get(name) ?? []).flatMap(({ parent }) =>
    isCall(parent!.node) ? parent!.node.arguments : [],
  );
  return given.some((node) => findClass(module, spellKey(node, false)) === base) ? 'declared' : 'possible';
}

function hasPrivateMembers({ code }: Instance): boolean {
  const elements: t.Node[] = isClass(code!.node) ? code!.node.body.body : [];
  return [...elements, ...elements.flatMap((node) => (node.type === 'ClassMethod' ? node.params : []))].some(
    (node) => node.type.startsWith('ClassPrivate') || isPrivate(node),
  );
}

/** `pen.ink = ...`, which is neither a prototype's method nor an export. */
function patchesInstance({ owner, fn }: Member, { home }: Closure): boolean {
  const target = owner ? undefined : (fn.parent!.node as t.AssignmentExpression).left;
  return isMemberAccess(target) && (home === undefined || (home.lineage !== undefined && home !== home.trace.specimen));
}

export class StandInFinder {
  /** Otherwise a limit was reached, and there may be more. */
  isComplete = true;
  private readonly closures = new Map<t.Node, Closure | undefined>();

  constructor(private readonly module: Module) {}

  /** Adds to `known` what may stand in where a check used a member, and says whether there was more. */
  extend(known: Map<t.Node, StandIn[]>, check: Trace): boolean {
    let grew = false;
    for (const use of check.notes.memberUses()) {
      const list = known.get(use.node) ?? [];
      const called = [...(check.notes.callees.get(use.node) ?? [])];
      for (const member of this.candidates(use)) {
        const isKnown = called.some((atom) => atom.kind === 'instance' && atom.code?.node === member.fn.node);
        if (isKnown || list.some(({ node }) => node === member.fn.node)) continue;
        const relation = this.relation(member, use, check);
        if (relation === 'none') continue;
        const isLiteral = isFunction(member.fn.node);
        const closure = isLiteral ? this.closureOf(member) : undefined;
        if (isLiteral ? !closure : use.holder.kind === 'input') continue;
        if (relation === 'possible' && list.length >= MAX_PER_USE) {
          this.isComplete = false;
          continue;
        }
        list.push({
          key: use.key,
          node: member.fn.node,
          closure,
          isGetter: member.isGetter,
          isDeclared: relation === 'declared',
        });
        known.set(use.node, list);
        grew = true;
      }
    }
    return grew;
  }

  private candidates({ key, holder, isCall: isCalled }: MemberUse): Member[] {
    // Strings and arrays have a length, and are far likelier than a class with such a getter.
    if (key.startsWith('#') || (key === 'length' && holder.brand === 'Data')) return [];
    // No class can declare that it stands in for an untyped argument.
    const anywhere = holder.kind !== 'input' || holder.type !== undefined;
    const found = this.module.workspace.declaring(this.module, key, isCalled ? 'method' : 'getter', anywhere);
    this.isComplete &&= found.isComplete;
    return found.modules.flatMap((module) => membersNamed(module, key)).filter(({ isGetter }) => isGetter !== isCalled);
  }

  private closureOf({ module, fn }: Member): Closure | undefined {
    if (!this.closures.has(fn.node)) this.closures.set(fn.node, locate(module, fn)?.closure);
    return this.closures.get(fn.node);
  }

  private relation(member: Member, { holder }: MemberUse, check: Trace): Relation {
    // Without a declaration, only a file that can call the function is taken to hand it such an object.
    const isNear = (): boolean =>
      member.module === this.module || this.module.workspace.near(this.module).modules.includes(member.module);
    if (holder.kind === 'input') {
      const relation = relationToType(member, holder, check);
      return relation === 'possible' && !isNear() ? 'none' : relation;
    }
    const [base] = holder.lineage!;
    const { owner } = member;
    const closure = !owner || (isClass(owner) && owner.superClass) ? this.closureOf(member) : undefined;
    // `Sub.prototype = Object.create(...)` gives a function a second prototype, and the method is stored in both.
    const homes = [closure?.home, ...(closure?.home?.owner?.slots.get('prototype') ?? [])];
    const chain = homes.flatMap((home) => (home?.kind === 'instance' ? [...chainOf(home)] : []));
    if (chain.some((link) => link.owner === base)) return closure!.home!.owner === base ? 'none' : 'declared';
    if (chain.some((link) => link.owner && holder.lineage!.includes(link.owner))) return 'none';
    const bases = chain.flatMap((link) => link.owner?.slots.get('%base') ?? []);
    if (bases.some(({ kind }) => kind === 'input')) return relationOfMixin(member, base);
    if (closure && patchesInstance(member, closure)) return isNear() ? 'possible' : 'none';
    if (!owner || check.receiver.includes(holder) || hasPrivateMembers(base)) return 'none';
    if (implementedNames(member).some((name) => findClass(member.module, name) === base)) return 'declared';
    const { node } = base.code!;
    const names = isClass(node) ? namesIn(node.body.body.filter((each) => !(isField(each) && 'optional' in each))) : [];
    const isOther = !holder.lineage!.some(({ code }) => code!.node === owner);
    return isOther && mayHave(member, names) && isNear() ? 'possible' : 'none';
  }
}

/** What only a possible stand-in does is a doubt. */
export function doubtInStandIn(finding: Finding): Finding {
  const { standIns } = finding.site.frame.trace;
  const isPossible = routeTo(finding.site).some(({ frame }) =>
    standIns.get(frame.call!.node)?.some(({ closure, isDeclared }) => closure === frame.closure && !isDeclared),
  );
  return isPossible && finding.certain ? { ...finding, certain: false } : finding;
}
