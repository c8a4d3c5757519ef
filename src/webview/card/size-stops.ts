const LEAST_TOP = 1024;

/** The sizes that the slider snaps to: two for each doubling, the given ones, and last `null` for unbounded. */
export function sizeStops(marked: (number | null | undefined)[]): (number | null)[] {
  const sizes = new Set([0, 1, ...marked.filter((size) => typeof size === 'number')]);
  const top = Math.min(Math.max(LEAST_TOP, ...[...sizes].map((size) => size * 2)), Number.MAX_SAFE_INTEGER);
  for (let size = 2; size <= top; size *= 2) {
    sizes.add(size);
    if (size * 1.5 <= top) sizes.add(size * 1.5);
  }
  return [...[...sizes].sort((a, b) => a - b), null];
}

export function nearestStop(stops: (number | null)[], maxsize: number | null): number {
  return stops.findLastIndex((stop) => (stop ?? Infinity) <= (maxsize ?? Infinity));
}

/** Reads what people type into the field, thousands separators included, as `parseMaxsize` expects it. */
export function normalizeSize(text: string): string {
  const trimmed = text.trim().toLowerCase();
  if (/^(∞|inf(inity)?|none|null)$/.test(trimmed)) return 'unbounded';
  return /^\d{1,3}([,_ ]\d{3})+$/.test(trimmed) ? trimmed.replace(/\D/g, '') : trimmed;
}
