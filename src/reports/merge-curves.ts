import type { CurvePoint } from '../protocol/report';
import { total } from './combine';

export interface RunCurve {
  points: CurvePoint[];
  /** The size from which the run's counts are known to stay the same. */
  flatFrom?: number;
  /** Hits never fall as the size grows. That fails for FIFO, and where a hit removes the calls beneath it. */
  monotone: boolean;
}

function isExact(point: CurvePoint | undefined): boolean {
  return point !== undefined && !point.estimated && !point.moreThan;
}

/** A run's counts at each of `sizes`, which ascend. Where it has no point, the nearest below stands in. */
function resample({ points, flatFrom = Infinity, monotone }: RunCurve, sizes: number[]): (CurvePoint | undefined)[] {
  const sorted = points.toSorted((a, b) => a.maxsize - b.maxsize);
  let next = 0;
  return sizes.map((size) => {
    while (next < sorted.length && sorted[next].maxsize <= size) next++;
    const [below, above] = [sorted[next - 1], sorted[next]];
    if (!below || below.maxsize === size) return below;
    const known = below.maxsize >= flatFrom || (monotone && isExact(above) && above.hits === below.hits);
    if (known) return below;
    // "More than N misses" at a smaller size says nothing about this one.
    return below.moreThan ? undefined : { ...below, estimated: true };
  });
}

/** Sums the runs' counts at every size that any of them has. A sum is exact only if all of its parts are. */
export function mergeCurves(curves: RunCurve[]): CurvePoint[] {
  const sizes = [...new Set(curves.flatMap(({ points }) => points.map((point) => point.maxsize)))];
  sizes.sort((a, b) => a - b);
  const resampled = curves.map((curve) => resample(curve, sizes));
  return sizes.flatMap((maxsize, index) => {
    const parts = resampled.map((points) => points[index]);
    if (!parts.every((part) => part !== undefined)) return [];
    return {
      maxsize,
      hits: total(parts, (part) => part.hits)!,
      misses: total(parts, (part) => part.misses)!,
      moreThan: parts.some((part) => part.moreThan) || undefined,
      estimated: parts.some((part) => part.estimated) || undefined,
      savedMs: total(parts, (part) => part.savedMs),
      bytes: total(parts, (part) => part.bytes),
    };
  });
}
