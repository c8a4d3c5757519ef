// A cache that lets objects pass answers only calls whose key is made of primitives, so only those are checked.
import type { Function as FunctionNode, Node } from '@babel/types';
import type { CacheSettings } from '../../protocol/settings';
import { declaredParameters } from '../../source/key-shape';
import { withoutDefault } from '../../source/nodes';
import type { Call } from '../evaluate/entry';
import { withoutObjects, type Value } from '../model/values';
import type { KeyReads } from './key-paths';
import type { Subject } from './subject';

type Key = Pick<Partial<CacheSettings>, 'keyBy' | 'per'>;

/** A structural key lets only instances pass, and takes plain data. */
export function takesOnlyPrimitives({ primitivesOnly, key }: Partial<CacheSettings>): boolean {
  return Boolean(primitivesOnly) && key !== 'structural';
}

/** The owner of the entries is an object, whatever the rest of the key is. */
function isPrimitive(path: string | undefined, { keyBy, per }: Key): boolean {
  if (path === undefined) return !keyBy && !per;
  return path !== per && (!keyBy || keyBy.includes(path));
}

export function withPrimitiveArguments({ receiver, args }: Call, { closure }: Subject, key: Key): Call {
  const parameters = declaredParameters(closure.code.node as FunctionNode).map(withoutDefault);
  const narrowed = (value: Value, parameter?: Node): Value =>
    isPrimitive(parameter?.type === 'Identifier' ? parameter.name : undefined, key) ? withoutObjects(value) : value;
  const list = args.list.map((value, index) => narrowed(value, parameters[index]));
  return { receiver, args: { list, rest: args.rest && narrowed(args.rest) } };
}

/** The property accesses that give nothing but the end of a key path. */
export function pathEnds({ accesses, unpacked }: KeyReads, key: Key): Set<Node> {
  const isEnd = (path?: string): boolean => isPrimitive(path, key);
  return new Set([
    ...[...accesses].filter(([, paths]) => [...paths].every(isEnd)).map(([node]) => node),
    ...[...unpacked].filter(([, name]) => isEnd(name)).map(([node]) => node),
  ]);
}
