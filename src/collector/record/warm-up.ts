/**
 * The part of a timing that is not the function's own work, by how often it has run before: compiling it, and
 * the probes while they are still interpreted.
 */
export function warmUpNs(earlierRuns: number): number {
  if (earlierRuns < 20) return earlierRuns === 0 ? 200_000 : 8000;
  return 15 + 700 * Math.min(1, 2000 / earlierRuns) ** 2;
}
