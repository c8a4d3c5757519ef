// A prototype's method is taken to be fixed, unless the workspace may assign it anywhere but where it defines it.
// Only then does its use count as a read of state, since the search for changes to a class is slow.
import type { MemberExpression, Node } from '@babel/types';
import { lastName } from '../../source/names';
import { encloses, isWritten } from '../../source/nodes';
import type { Path } from '../../source/walk';
import type { Closure } from '../model/values';
import type { Workspace } from '../modules/workspace';
import { enclosingFunction } from '../syntax/facts';

function runsAfter(mention: Path, method: Node): boolean {
  const around = enclosingFunction(mention);
  return around !== undefined && !encloses(around.node, method);
}

/** `object.name = other`. On a prototype during set-up, that is a definition. */
function assigns(name: Path, method: Node): boolean {
  const member = name.parent!;
  if (name.field !== 'property' || !isWritten(member) || encloses(member.parent!.node, method)) return false;
  return lastName((member.node as MemberExpression).object) !== 'prototype' || runsAfter(name, method);
}

/** `Object.assign(A.prototype, methods)` or `A.prototype[name] = other`. */
function extendsLater(prototype: Path, method: Node): boolean {
  const { field, parent } = prototype.parent!;
  return (field === 'arguments' || (field === 'object' && isWritten(parent!))) && runsAfter(prototype, method);
}

export function mayBeReplaced({ code: { node, scope } }: Closure, name: string, workspace: Workspace): boolean {
  const home = scope.frame.module;
  const files = [...workspace.naming('assignment', name), ...workspace.naming('assignment', 'prototype')];
  if (files.length === 0) return false;
  if (files.some((file) => file !== home.file)) return true;
  const mentions = (each: string): Path[] => home.facts.mentions.get(each) ?? [];
  return (
    mentions(name).some((path) => assigns(path, node)) || mentions('prototype').some((path) => extendsLater(path, node))
  );
}
