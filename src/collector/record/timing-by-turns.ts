// Times a few quick tasks on a machine that may be busy. They take turns in rounds that are much shorter than a time
// slice, so a pause or a late compiler spoils a few rounds of each, and not all rounds of one.

export interface Task {
  /** In one round. */
  calls: number;
  call(index: number): unknown;
}

/** The times have settled when this many turns in a row bring none down by `PROGRESS`. */
const QUIET_TURNS = 40;
const PROGRESS = 0.15;
const MAX_TURNS = 400;

/** Gives the nanoseconds for a call of each task in its fastest round, since noise only ever adds time. */
export function timeByTurns(
  tasks: Task[],
  readMs = (): number => performance.now(),
): { times: number[]; isSettled: boolean } {
  const times = tasks.map(() => Infinity);
  let quietTurns = 0;
  for (let turn = 0; turn < MAX_TURNS && quietTurns < QUIET_TURNS; turn++) {
    quietTurns++;
    for (const [place, { calls, call }] of tasks.entries()) {
      const began = readMs();
      for (let index = 0; index < calls; index++) call(index);
      const ns = ((readMs() - began) * 1e6) / calls;
      if (ns < (1 - PROGRESS) * times[place]) quietTurns = 0;
      times[place] = Math.min(times[place], ns);
    }
  }
  return { times, isSettled: quietTurns >= QUIET_TURNS };
}
