// Which writes change what a function reads, and which only set it up.
import type { Node } from '@babel/types';
import { basename } from 'node:path';
import { withTypeWrappers } from '../../source/nodes';
import type { Finding } from '../model/findings';
import type { Frame } from '../model/scope';
import { routeTo, type Site, type Write } from '../model/trace';
import { ANY_KEY, isClosure, reachable, type Builtin, type Holder, type Instance } from '../model/values';
import { isSetting } from '../model/visibility';
import type { Module } from '../modules/module';
import { enclosingFunction } from '../syntax/facts';
import { hasUnknownClass, mayAlias } from './aliases';
import type { Fills } from './fills';

interface Checked {
  node: Node;
  module: Module;
}

/** The statement of a module's top level that led to a site. */
function topLevelPosition({ node, frame }: Site): number {
  return frame.call ? topLevelPosition(frame.call) : node.start!;
}

function frameOf(place: Exclude<Holder, Builtin>): Frame {
  return place.kind === 'instance' ? place.frame : place.trace.module.scope.frame;
}

/** The function that makes a write is called while its module loads, and by no function of that module. */
function runsInSetUp({ site }: Write): boolean {
  const frame = routeTo(site).at(-1)?.frame;
  const fn = frame?.closure && frame.module.facts.functions.get(frame.closure.code.node);
  if (!fn || site.frame.trace.purpose !== 'summary' || !frame.module.trace.entered.has(fn.node)) return false;
  const declaration = 'key' in fn.node || fn.node.type === 'FunctionDeclaration' ? fn : withTypeWrappers(fn).parent!;
  const id = 'key' in declaration.node ? declaration.node.key : 'id' in declaration.node ? declaration.node.id : null;
  if (id?.type !== 'Identifier') return false;
  const uses = frame.module.facts.mentions.get(id.name)!.filter(({ node }) => node !== id);
  const isCalledThere = ({ field, parent }: (typeof uses)[0]): boolean =>
    field === 'callee' || (field === 'property' && parent!.field === 'callee');
  return uses.every((use) => !enclosingFunction(use) && use.field !== 'arguments') && uses.some(isCalledThere);
}

/** Set-up is a write to what the same trace made, before the checked function has run. */
function natureOf(write: Write, checked: Checked): 'change' | 'possible change' | 'set-up' {
  const { target, site, time, certain } = write;
  const { trace } = site.frame;
  const changeIf = (isSure: boolean): 'change' | 'possible change' => (isSure ? 'change' : 'possible change');
  if (write.isEscape) return 'possible change';
  if (target.kind === 'builtin') return changeIf(certain && write.key !== 'TZ');
  const precedesCalls =
    trace === checked.module.trace &&
    time < Math.min(trace.entered.get(checked.node) ?? Infinity, trace.awaitedAt ?? Infinity);
  if (target.trace !== trace) return changeIf(certain && !precedesCalls && !runsInSetUp(write));
  const isBetween = (moment = Infinity): boolean => target.born < moment && moment < time;
  // While a module waits, its timers and callbacks can call the function.
  if (isBetween(trace.entered.get(checked.node)) || isBetween(trace.awaitedAt)) return changeIf(certain);
  // Code that was not followed may have kept the object, or called the function.
  if ((!certain && trace.purpose === 'load') || isBetween(trace.cutShortAt)) return 'possible change';
  // Below the function, a module that imports this one in a cycle could call it first.
  const isBelow = trace === checked.module.trace && topLevelPosition(site) > checked.node.end!;
  const isOlder = topLevelPosition({ node: target.node, frame: frameOf(target) }) < checked.node.start!;
  return isBelow && isOlder ? 'possible change' : 'set-up';
}

export function findChanges(holder: Holder, key: string, writes: Write[], checked: Checked): Write[] {
  const isGeneric = (place: Holder): boolean => place.kind !== 'builtin' && place.trace.specimen !== undefined;
  const overlaps = (write: Write): boolean =>
    write.key === key || (key !== 'TZ' && (key === ANY_KEY || (write.key === ANY_KEY && !key.startsWith('#'))));
  const mayConcern = (write: Write): boolean =>
    write.target === holder || isGeneric(holder) || isGeneric(write.target) || hasUnknownClass(write);
  return writes
    .filter((write) => overlaps(write) && mayConcern(write))
    .flatMap((write): Write[] => {
      const { target } = write;
      const isOfClass = target.kind === 'instance' && (target.lineage ?? target.owner) !== undefined;
      if (write.isEscape && isOfClass && !isSetting(target, key)) return [];
      const isKin = target.kind === 'input' && isGeneric(target) && 'node' in holder && holder.node === target.node;
      if (target !== holder && !isKin && hasUnknownClass(write))
        return mayAlias(write, holder, key) ? [{ ...write, certain: false }] : [];
      const nature = natureOf(write, checked);
      if (nature === 'set-up') return [];
      if (target === holder || isGeneric(holder)) return [{ ...write, certain: nature === 'change' }];
      // One known instance is not changed by what happens to another, but may be by a method that anyone can call.
      return isGeneric(target) ? [{ ...write, certain: false }] : [];
    });
}

/** A real object that a constructor or a factory made or was given. */
export interface Actual {
  object: Instance;
  /** Otherwise it only lies somewhere inside an argument, and may be another part than the one that is read. */
  isExact: boolean;
  writes: Write[];
}

/** For what was given, a write must be in sight: the condition `argument-unchanged` covers code that is not followed. */
export function changesToActual(
  holder: Holder,
  { object, isExact, writes }: Actual,
  key: string,
  checked: Checked,
): Write[] {
  const relevant = writes.filter(({ target, isEscape }) => target === object && !(isEscape && holder.kind === 'input'));
  return findChanges(object, key, relevant, checked).map((write) => ({ ...write, certain: write.certain && isExact }));
}

/** One from `Object.defineProperty`, which the search for stand-ins does not find. */
export function hasDefinedGetter({ slots }: Instance, key: string): boolean {
  return slots.get(`get ${key}`)?.some((getter) => !isClosure(getter) || !('kind' in getter.code.node)) ?? false;
}

function describeChange(site: Site, { certain, site: { node, frame } }: Write): Finding {
  const file = frame.module === site.frame.module ? '' : ` of ${basename(frame.module.file)}`;
  return { kind: 'changed-state', certain, site, detail: `at line ${node.loc!.start.line}${file}` };
}

/** `sites` are all that read one slot, and `changes` all that write it. */
export function judgeChanges(sites: Site[], changes: Write[], fills: Fills): Finding[] {
  const others = changes.filter((change) => !fills.isStore(change));
  const worst = others.find(({ certain }) => certain);
  if (worst) return [describeChange(sites[0], worst)];
  // Finding the slot empty and finding it full are meant to come to the same. Any other read sees the difference.
  const onlooker =
    changes.length > others.length ? sites.find((site) => !fills.covers(site) && !fills.follows(site)) : undefined;
  if (onlooker) return [describeChange(onlooker, { ...changes[0], certain: fills.standsBeside(onlooker) })];
  return others.length > 0 ? [describeChange(sites[0], others[0])] : [];
}

/** Anyone who holds an instance of a subclass of Map can call its `set`. */
export function inheritedChange(holder: Holder, key: string): string | undefined {
  const isCollection = holder.kind === 'instance' && holder === holder.trace.specimen && holder.brand !== 'Object';
  return isCollection && key === ANY_KEY ? `through the methods of ${holder.brand}` : undefined;
}

export function unfollowed(site: Site, detail: string): Finding {
  return { kind: 'unresolved', certain: false, site, detail };
}

/** Where state that holds functions is changed, the code that runs is not the code that was followed. */
export function replacedCode(holder: Holder, key: string, site: Site, changes: Write[]): Finding[] {
  if (!changes.some(({ value }) => value.length === 0 || value.some(({ kind }) => kind !== 'primitive'))) return [];
  const slots = holder.kind === 'instance' ? [...holder.slots].filter(([name]) => name === key || key === ANY_KEY) : [];
  const held = holder.kind === 'variable' ? holder.ever : slots.flatMap(([, atoms]) => atoms);
  const hasCode = [...reachable(held)].some(
    (atom) => isClosure(atom) || atom.kind === 'builtin' || (atom.kind === 'instance' && atom.lineage),
  );
  return hasCode ? [unfollowed(site, 'holds code that may be replaced')] : [];
}
