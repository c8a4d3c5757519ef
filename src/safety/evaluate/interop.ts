// Compilers copy exports in loops over computed keys. Followed as they are, these would blur all exports into one.
import type { CallExpression } from '@babel/types';
import { lastName } from '../../source/names';
import type { Scope } from '../model/scope';
import { allocate, fill, owns, type Site } from '../model/trace';
import { BOOLEAN, type Value } from '../model/values';
import { evaluate } from './expressions';
import { copyProperties } from './properties';

type Helper = (site: Site, first: Value, second: Value) => Value;

function copyExports(site: Site, source: Value, targets: Value): Value {
  for (const target of targets)
    if (target.kind === 'instance' && owns(site, target)) copyProperties(site, target, source);
  return targets;
}

/** A module that was not compiled from an ES module is its own default export. */
function withDefault(site: Site, module: Value): Value {
  const plain = module.filter((atom) => atom.kind === 'instance' && !atom.module && !atom.slots.has('__esModule'));
  if (plain.length === 0) return module;
  return [fill(copyProperties(site, allocate(site, 'Object'), plain), 'default', plain)];
}

function defineGetters(site: Site, targets: Value, getters: Value): Value {
  for (const target of targets) {
    if (target.kind !== 'instance' || !owns(site, target)) continue;
    fill(target, '__esModule', BOOLEAN);
    for (const table of getters) {
      if (table.kind === 'instance') for (const [name, getter] of table.slots) fill(target, `get ${name}`, getter);
    }
  }
  return targets;
}

const HELPERS = new Map<string, Helper>([
  ['__exportStar', copyExports],
  ['__reExport', (site, targets, source) => copyExports(site, source, targets)],
  ['__export', defineGetters],
  ['__toCommonJS', (_site, module) => module],
  ['__importDefault', withDefault],
  ['__importStar', withDefault],
  ['__toESM', withDefault],
  ['_interopRequireDefault', withDefault],
  ['_interopRequireWildcard', withDefault],
]);

/** Nothing if the call is not to such a helper. */
export function callInteropHelper(node: CallExpression, scope: Scope): Value | undefined {
  const helper = scope.frame.trace.purpose === 'load' ? HELPERS.get(lastName(node.callee)) : undefined;
  if (!helper) return undefined;
  const [first = [], second = []] = node.arguments.map((argument) => evaluate(argument, scope));
  return helper(scope.at(node), first, second);
}
