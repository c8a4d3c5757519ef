import type { ComponentProps, VNode } from 'preact';
import { scaleSymlog } from 'd3-scale';
import { describePoint, hitRate, pointAt, recommendedSize } from '../../present/figures';
import { formatBytes, formatCount, formatDuration, formatMaxsize, formatPercent } from '../../present/format';
import type { CurvePoint, FunctionReport } from '../../protocol/report';
import { sameCache } from '../../protocol/settings';
import { Notes } from '../widgets';
import { Chart, type Marker, type Series } from './chart';

type Policies = NonNullable<FunctionReport['policies']>;
type Axis = Pick<ComponentProps<typeof Chart>, 'xLabel' | 'scale' | 'ticks' | 'formatTick'>;

const compact = new Intl.NumberFormat('en', { notation: 'compact' });

function sizeAxis(largest: number): Axis {
  const top = Math.max(largest, 4);
  return {
    xLabel: 'maxsize (entries, log scale)',
    scale: scaleSymlog().domain([0, top]),
    formatTick: (size) => compact.format(size),
    ticks(most) {
      const base = [2, 4, 10, 100].find((step) => Math.log(top) / Math.log(step) < most) ?? 1000;
      const sizes = [0];
      for (let size = base; size <= top; size *= base) sizes.push(size);
      return sizes;
    },
  };
}

function toPoints(curve: CurvePoint[]): Series['points'] {
  return curve.map((point) => [point.maxsize, point.moreThan ? undefined : hitRate(point)]);
}

export function limitsOf(points: CurvePoint[]): string[] {
  return [
    ...(points.some((point) => point.moreThan) ? ['Gaps are sizes with too many misses to count.'] : []),
    ...(points.some((point) => point.estimated) ? ['Some points are estimates, and say so under the pointer.'] : []),
  ];
}

function describeSize(point: CurvePoint): string[] {
  const { maxsize, savedMs, bytes } = point;
  const costs = [
    ...(savedMs === undefined ? [] : [`${savedMs < 0 ? 'loses' : 'saves'} ~${formatDuration(Math.abs(savedMs))}`]),
    ...(bytes === undefined ? [] : [`takes ~${formatBytes(bytes)}`]),
  ];
  return [`maxsize ${formatCount(maxsize)}`, describePoint(point), costs.join(', ')];
}

export function SizeChart({ report, maxsize }: { report: FunctionReport; maxsize?: number | null }): VNode | null {
  const { curve, recommendation } = report;
  if (!curve?.length) return null;
  const last = curve.at(-1)!;
  const top = Math.max(last.maxsize, maxsize ?? 0);
  const markers: Marker[] =
    maxsize === undefined
      ? []
      : [{ label: `current ${formatMaxsize(maxsize)}`, style: 'current', x: maxsize ?? Infinity }];
  // A size recommended for another key has no place on this curve.
  if (
    recommendation &&
    recommendation.maxsize !== null &&
    sameCache(recommendation, report, 'maxsize', 'policy', 'result', 'ttlMs')
  ) {
    const label = `recommended ${recommendedSize(recommendation)}`;
    markers.unshift({ label, style: 'recommended', x: recommendation.maxsize });
  }
  return (
    <Chart
      title="Hit rate against maxsize"
      {...sizeAxis(top)}
      series={[{ label: 'LRU', style: 'lru', points: toPoints(curve) }]}
      markers={markers}
      describe={(size) => describeSize(pointAt(curve, size)!)}
    />
  );
}

export function PolicyChart({ policies }: { policies: Policies }): VNode {
  const curves = (['lru', 'fifo', 'lfu', 'mru', 'optimal'] as const).map((style) => ({
    style,
    label: style === 'optimal' ? 'Optimal (Belady)' : style.toUpperCase(),
    curve: policies[style],
  }));
  const describeRate = (point: CurvePoint | undefined): string =>
    !point || point.moreThan ? 'too many misses' : `${point.estimated ? '~' : ''}${formatPercent(hitRate(point))}`;
  return (
    <>
      <Chart
        title="Hit rate of each eviction policy against maxsize"
        {...sizeAxis(policies.lru.at(-1)!.maxsize)}
        series={curves.map(({ style, label, curve }) => ({ style, label, points: toPoints(curve) }))}
        describe={(size) => [
          `maxsize ${formatCount(size)}`,
          ...curves.map(({ label, curve }) => `${label}: ${describeRate(pointAt(curve, size))}`),
        ]}
      />
      <Notes notes={limitsOf(curves.flatMap(({ curve }) => curve))} />
    </>
  );
}
