import { structuralKey } from '../../cache/structural';
import type { IsProxy } from './inspect/contents';

const mapSize = Object.getOwnPropertyDescriptor(Map.prototype, 'size')!.get!;

/** The first value names the closure, and is always compared by identity. */
export function exactStructuralKey(key: unknown[], isProxy: IsProxy): string {
  const closure = key[0];
  return structuralKey(key, (value) => value === closure || isProxy(value));
}

function weightOf(value: object): number {
  if (Array.isArray(value)) return value.length + 4;
  return Object.getPrototypeOf(value) === Map.prototype ? mapSize.call(value) + 4 : 4;
}

/** For comparing kinds of key: `undefined` for arguments of more than `limit` values. */
export function boundedStructuralKey(key: unknown[], limit: number, isProxy: IsProxy): string | undefined {
  const closure = key[0];
  let values = 0;
  try {
    const text = structuralKey(
      key,
      (value) => value === closure || isProxy(value) || (values += weightOf(value)) > limit,
    );
    return values > limit ? undefined : text;
  } catch {
    return undefined;
  }
}
