// Looks for a hit that differs from its miss in an input that the key leaves out.
import type { Read } from '../../protocol/audit';
import { Fingerprint } from '../core/fingerprint';
import { isObject, type IsProxy } from '../core/inspect/contents';
import { contentHash } from '../core/inspect/measure';

/** The inputs are remembered for this many keys, and objects among them are hashed this often. */
const COMPARED_KEYS = 200;
const HASHED_OBJECTS = 1000;

const { getOwnPropertyDescriptor, getPrototypeOf } = Reflect;
const print = new Fingerprint();

/** What a call has besides its key. */
export interface Beside {
  reads: Read[];
  args: ArrayLike<unknown>;
  receiver?: unknown;
}

export function identityOf(value: unknown): number {
  print.reset().add(value);
  return print.toNumber();
}

/** `undefined` where only a getter or a proxy could tell, since those are the program's code. */
export function fieldOf(value: unknown, name: string, isProxy: IsProxy): unknown {
  let link = value === null || value === undefined ? null : (Object(value) as object | null);
  for (; link && !isProxy(link); link = getPrototypeOf(link)) {
    const descriptor = getOwnPropertyDescriptor(link, name);
    if (descriptor) return descriptor.value;
  }
  return undefined;
}

export class Omissions {
  private readonly omitted = new Set<string>();
  private readonly differed = new Set<string>();
  /** Those that have turned out to be in the key. */
  private readonly keyed = new Set<string>();
  private readonly misses = new Map<number, Map<string, { identity: number; content?: number }>>();
  private hashed = 0;

  constructor(private readonly isProxy: IsProxy) {}

  /** With `isGuess`, `key` may be only a part of the key, and a miss in which an input differs shows that it is. */
  note(key: number, isHit: boolean, { reads, args, receiver }: Beside, isGuess = false): void {
    const { misses, isProxy } = this;
    if (!isHit && !misses.has(key) && misses.size < COMPARED_KEYS) misses.set(key, new Map());
    const inputs = misses.get(key);
    if (!inputs) return;
    for (const { label, root, steps } of reads) {
      const value = steps.reduce((owner, name) => fieldOf(owner, name, isProxy), root < 0 ? receiver : args[root]);
      const [earlier, identity] = [inputs.get(label), identityOf(value)];
      if (!isGuess) this.omitted.add(label);
      if (earlier?.identity === identity || (isHit && this.differed.has(label))) continue;
      const content = isObject(value) && ++this.hashed > HASHED_OBJECTS ? undefined : contentHash(value, isProxy);
      const differs = content !== undefined && earlier?.content !== undefined && content !== earlier.content;
      if (isHit && differs) this.differed.add(label);
      if (!isHit && isGuess && earlier) this.keyed.add(label);
      if (!isHit) inputs.set(label, { identity, content });
    }
  }

  summary(): { omitted: string[]; differed: string[] } {
    return { omitted: [...this.omitted], differed: [...this.differed].filter((label) => !this.keyed.has(label)) };
  }
}
