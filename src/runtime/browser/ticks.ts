import type { Ticks } from '../core/host';

/** Enough ticks of Chromium's clock to even out their jitter, and short enough for a page's start. */
const MEASURED_NS = 1e6;
/** On a busy machine many steps span several ticks, so the shortest counts once it has come this often. */
const MIN_TICKS = 4;
/** A test may have stopped the clock. */
const MAX_READINGS = 200_000;
const STOPPED: Ticks = { tickNs: 1e6, readingNs: 100 };

interface Step {
  ns: number;
  readings: number;
}

const tickOf = (steps: Step[]): number => Math.max(Math.min(...steps.map(({ ns }) => ns)), 1000);

/** The first step began before the count did, and a long one has lost the processor. */
function shortestOf(steps: Step[]): Step[] {
  const tickNs = tickOf(steps);
  return steps.slice(1).filter(({ ns }) => ns <= tickNs);
}

/** Browsers coarsen the clock, each by its own step. A reading's cost shows in how many fit into a tick. */
export function measureTicks(now: () => number): Ticks {
  const steps: Step[] = [];
  const began = now();
  let latest = began;
  for (let all = 0, readings = 0; all < MAX_READINGS; all++) {
    const reading = now();
    readings++;
    if (reading === latest) continue;
    steps.push({ ns: Math.round((reading - latest) / 1000) * 1000, readings });
    [latest, readings] = [reading, 0];
    if (latest - began >= MEASURED_NS && shortestOf(steps).length >= MIN_TICKS) break;
  }
  const [tickNs, whole] = [tickOf(steps), shortestOf(steps)];
  if (whole.length === 0) return steps.length > 0 ? { ...STOPPED, tickNs } : STOPPED;
  return { tickNs, readingNs: (whole.length * tickNs) / whole.reduce((sum, { readings }) => sum + readings, 0) };
}
