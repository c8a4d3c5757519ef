import type { FunctionReport } from '../../protocol/report';

const MAX_STRETCHES = 120;

/** Hits and misses over a run of any length: when it is full, neighbouring stretches are joined. */
export class Timeline {
  hits = 0;
  misses = 0;
  stretches: NonNullable<FunctionReport['timeline']> = [];
  private widthMs = 20;

  /** Files what has been counted since the last time under `nowMs`. */
  close(nowMs: number): void {
    if (this.hits + this.misses === 0) return;
    this.add(nowMs, this.hits, this.misses);
    this.hits = this.misses = 0;
    while (this.stretches.length > MAX_STRETCHES) {
      this.widthMs *= 2;
      for (const { atMs, hits, misses } of this.stretches.splice(0)) this.add(atMs, hits, misses);
    }
  }

  private add(nowMs: number, hits: number, misses: number): void {
    const atMs = Math.max(Math.round(nowMs), 0);
    const last = this.stretches.at(-1);
    const joins = last && Math.floor(last.atMs / this.widthMs) >= Math.floor(atMs / this.widthMs);
    if (joins)
      Object.assign(last, { atMs: Math.max(atMs, last.atMs), hits: last.hits + hits, misses: last.misses + misses });
    else this.stretches.push({ atMs, hits, misses });
  }
}
