import type { FunctionName } from '../../protocol/function-name';
import { idOf } from '../paths';
import { followMoves, type Move } from '../targets/store';

/** A program keeps the source that it has loaded, so a run knows a function that was renamed since by its old name. */
export class RunNames {
  /** By the function's present id. */
  private readonly former = new Map<string, FunctionName>();

  follow(moves: Move[]): void {
    for (const { from } of moves) {
      if (!this.former.has(idOf(from))) this.former.set(idOf(from), { file: from.file, name: from.name });
    }
    followMoves(this.former, moves);
  }

  /** The old name, and then the present one, which a process has that a watcher has started since. */
  of<T extends FunctionName>(fn: T): T[] {
    const former = this.former.get(idOf(fn));
    if (!former || idOf(former) === idOf(fn)) return [fn];
    // In the old source, the present name may be that of another function: a namesake, or the other of two that swapped.
    const isTaken =
      [former, fn].some(({ name }) => name.includes('~')) ||
      [...this.former.values()].some((other) => idOf(other) === idOf(fn));
    return isTaken ? [{ ...fn, ...former }] : [{ ...fn, ...former }, fn];
  }

  /** The program starts over, from the present source. */
  clear(): void {
    this.former.clear();
  }
}
