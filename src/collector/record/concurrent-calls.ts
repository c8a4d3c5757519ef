import { MAX_UNSETTLED } from '../../advice/record/call-trace';

/** Counts the calls that begin while the promise of an earlier one with their key is pending, and could share it. */
export class ConcurrentCalls {
  count = 0;
  /** By key: the call whose promise the others would get. */
  private readonly pending = new Map<number, number>();

  suspend(key: number, id: number): void {
    if (this.pending.has(key)) this.count++;
    else if (this.pending.size < MAX_UNSETTLED) this.pending.set(key, id);
  }

  settle(key: number, id: number): void {
    if (this.pending.get(key) === id) this.pending.delete(key);
  }
}
