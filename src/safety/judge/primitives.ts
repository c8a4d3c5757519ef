// A cache that lets objects pass answers only calls whose key is made of primitives, so only those are checked.
import type { Function as FunctionNode, Node } from '@babel/types';
import { declaredParameters } from '../../source/key-shape';
import type { Call } from '../evaluate/entry';
import { withoutObjects, type Value } from '../model/values';
import { withoutDefault } from '../syntax/nodes';
import type { KeyReads } from './key-paths';
import type { Subject } from './subject';

export function withPrimitiveArguments({ receiver, args }: Call, { closure }: Subject, keyBy?: string[]): Call {
  const parameters = declaredParameters(closure.code.node as FunctionNode).map(withoutDefault);
  const narrowed = (value: Value, parameter?: Node): Value =>
    !keyBy || (parameter?.type === 'Identifier' && keyBy.includes(parameter.name)) ? withoutObjects(value) : value;
  const list = args.list.map((value, index) => narrowed(value, parameters[index]));
  return { receiver, args: { list, rest: args.rest && narrowed(args.rest) } };
}

/** The property accesses that give nothing but the end of a key path. */
export function pathEnds({ accesses, unpacked }: KeyReads, keyBy: string[]): Set<Node> {
  const isKey = (path?: string): boolean => path !== undefined && keyBy.includes(path);
  return new Set([
    ...[...accesses].filter(([, paths]) => [...paths].every(isKey)).map(([node]) => node),
    ...[...unpacked].filter(([, name]) => isKey(name)).map(([node]) => node),
  ]);
}
