// Tells a thread's verifiers what the program does around their functions: where it comes, what it reads, what calls
// that could not be followed give, and which objects it tells apart.
import { isReference } from '../references';
import type { Holds } from './twins';
import { FILES, type Judge, type VerifiedCall } from './verified-call';

interface AsyncCall {
  outer: AsyncCall | undefined;
  verified: VerifiedCall | undefined;
}

interface Surroundings {
  clock: { isInProbe: boolean };
  promises: { current: AsyncCall | undefined };
}

export interface CollectionKind {
  name: string;
  holds: Holds;
}

export class Witness {
  /** Those that watch results. */
  readonly verifiers: Judge[] = [];
  private readonly stack: VerifiedCall[] = [];
  /** In a page, our own collections are watched ones. */
  private isLooking = false;

  constructor(private readonly thread: Surroundings) {}

  enter(call: VerifiedCall): void {
    this.stack.push(call);
  }

  leave(call: VerifiedCall): void {
    const index = this.stack.lastIndexOf(call);
    if (index >= 0) this.stack.length = index;
  }

  /** The program has come to a marked place, given by its index, or to a gateway, given by its name. */
  reached(place: number | string): void {
    for (const call of this.callsUnderWay()) call.reached(place);
  }

  /** The call at a marked place has given a value. */
  gave(mark: number, value: unknown): void {
    for (const call of this.callsUnderWay()) {
      if (call.verifier.active) call.noteValue(mark, call.verifier.printOfValue(value, call));
    }
  }

  /** The program asks about a file through a gateway. `stampOf` tells the file's state, if it is one that can be read twice. */
  readFile(gateway: string, stampOf: () => string | undefined): void {
    const calls = this.callsUnderWay().filter(({ verifier }) => verifier.active);
    const stamp = calls.some(({ isRepeat, verifier }) => isRepeat || verifier.readsFiles) ? stampOf() : undefined;
    for (const call of calls) {
      if (call.verifier.readsFiles && stamp !== undefined) call.noteValue(FILES, call.verifier.printOfFile(stamp));
      else call.reached(gateway, stamp !== undefined);
    }
  }

  /** The program has read state at a marked place. */
  read(mark: number, value: unknown): void {
    for (const call of this.callsUnderWay()) if (call.verifier.active) call.noteRead(mark, value);
  }

  compared(a: object, b: object): void {
    this.look((verifier) => verifier.twins.are(a, b) && verifier.twinsMet('a comparison'));
  }

  searched(list: unknown[], item: object): void {
    this.look((verifier) => {
      for (let index = 0; verifier.twins.has(item) && index < list.length; index++) {
        const other = list[index];
        if (isReference(other) && verifier.twins.are(item, other)) return verifier.twinsMet('the search of an array');
      }
    });
  }

  sought(kind: CollectionKind, collection: object, item: object, isStored: boolean): void {
    this.look((verifier) => {
      if (verifier.twins.meetIn(collection, item, kind.holds)) verifier.twinsMet(`a ${kind.name}`);
      if (isStored) verifier.twins.noteStored(collection, item);
    });
  }

  private look(check: (verifier: Judge) => unknown): void {
    if (this.isLooking || this.thread.clock.isInProbe) return;
    this.isLooking = true;
    try {
      for (const verifier of this.verifiers) if (verifier.active) check(verifier);
    } finally {
      this.isLooking = false;
    }
  }

  private callsUnderWay(): readonly VerifiedCall[] {
    if (this.thread.clock.isInProbe) return [];
    if (!this.thread.promises.current) return this.stack;
    const calls = [...this.stack];
    for (let call: AsyncCall | undefined = this.thread.promises.current; call; call = call.outer) {
      if (call.verified && !calls.includes(call.verified)) calls.push(call.verified);
    }
    return calls;
  }
}
