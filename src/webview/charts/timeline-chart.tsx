import type { VNode } from 'preact';
import { scaleLinear } from 'd3-scale';
import { describePoint, hitRate } from '../../present/figures';
import { formatDuration } from '../../present/format';
import type { FunctionReport } from '../../protocol/report';
import { Chart } from './chart';

export function TimelineChart({ timeline }: { timeline: NonNullable<FunctionReport['timeline']> }): VNode | null {
  const busy = timeline.filter(({ hits, misses }) => hits + misses > 0);
  if (busy.length === 0) return null;
  const scale = scaleLinear().domain([0, Math.max(timeline.at(-1)!.atMs, 1)]);
  return (
    <Chart
      title="Hit rate over time"
      xLabel="time into the run"
      scale={scale}
      ticks={(most) => scale.ticks(most - 1)}
      formatTick={(ms) => (ms === 0 ? '0' : formatDuration(ms))}
      series={[{ label: 'hit rate', style: 'lru', points: busy.map((stretch) => [stretch.atMs, hitRate(stretch)]) }]}
      describe={(ms) => [
        `up to ${formatDuration(ms)}`,
        describePoint({ maxsize: 0, ...busy.find(({ atMs }) => atMs === ms)! }),
      ]}
    />
  );
}
