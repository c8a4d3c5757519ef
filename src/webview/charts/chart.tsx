import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { scaleLinear, type ScaleContinuousNumeric } from 'd3-scale';
import { line } from 'd3-shape';

export interface Series {
  label: string;
  /** Names the colour and the dashes in charts.css. */
  style: string;
  /** A hit rate from 0 to 1, or `undefined` for a gap. */
  points: [x: number, rate: number | undefined][];
}

export interface Marker {
  label: string;
  style: string;
  x: number;
}

interface Props {
  title: string;
  xLabel: string;
  /** With its domain set. */
  scale: ScaleContinuousNumeric<number, number>;
  ticks(most: number): number[];
  formatTick(x: number): string;
  series: Series[];
  markers?: Marker[];
  /** The lines of the tooltip at one of the first series' points. */
  describe(x: number): string[];
}

const MARGIN = { top: 8, right: 14, bottom: 34, left: 50 };
const TICK_SPACING = 48;

function useWidth(): [width: number, ref: { current: HTMLDivElement | null }] {
  const ref = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(240);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => contentRect.width > 0 && setWidth(contentRect.width));
    observer.observe(ref.current!);
    return () => observer.disconnect();
  }, []);
  return [width, ref];
}

function Legend({ items }: { items: { label: string; style: string }[] }): VNode {
  return (
    <ul class="legend">
      {items.map(({ label, style }) => (
        <li>
          <svg width="18" height="8" aria-hidden="true">
            <line class={`stroke ${style}`} x1="0" x2="18" y1="4" y2="4" />
          </svg>
          {label}
        </li>
      ))}
    </ul>
  );
}

/** Hit rate against something. The pointer and the arrow keys both read values off it. */
export function Chart({ title, xLabel, scale, ticks, formatTick, series, markers = [], describe }: Props): VNode {
  const [width, frame] = useWidth();
  const [wanted, setWanted] = useState<number>();
  const height = width > 420 ? 190 : 136;
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const x = scale.copy().range([left, right]).clamp(true);
  const y = scaleLinear([0, 1], [bottom, top]);
  const path = line<Series['points'][number]>(
    ([at]) => x(at),
    ([, rate]) => y(rate!),
  ).defined(([, rate]) => rate !== undefined);

  const stops = series[0].points.map(([at]) => at);
  const distance = (at: number): number => Math.abs(x(at) - x(wanted!));
  const cursor = wanted === undefined ? undefined : stops.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  const onKeyDown = (event: KeyboardEvent): void => {
    const index = stops.indexOf(cursor!);
    const next = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: stops.length - 1 }[event.key];
    if (event.key === 'Escape') setWanted(undefined);
    if (next === undefined) return;
    event.preventDefault();
    setWanted(stops[Math.max(0, Math.min(next, stops.length - 1))]);
  };

  return (
    <div class="chart" ref={frame}>
      <svg
        width={width}
        height={height}
        role="img"
        aria-label={`${title}. The arrow keys read out its values.`}
        tabindex={0}
        onKeyDown={onKeyDown}
        onBlur={() => setWanted(undefined)}
        onPointerLeave={() => setWanted(undefined)}
        onPointerMove={(event) => setWanted(x.invert(event.clientX - event.currentTarget.getBoundingClientRect().left))}
      >
        {[0, 0.5, 1].map((rate) => (
          <g transform={`translate(0,${y(rate)})`}>
            <line class="grid" x1={left} x2={right} />
            <text x={left - 5} dy="0.32em" text-anchor="end">{`${rate * 100}%`}</text>
          </g>
        ))}
        {ticks(Math.max(2, Math.floor((right - left) / TICK_SPACING))).map((tick) => (
          <g transform={`translate(${x(tick)},${bottom})`}>
            <line class="grid" y2={4} />
            <text y={15} text-anchor={x(tick) > right - 8 ? 'end' : 'middle'} dx={x(tick) > right - 8 ? 8 : 0}>
              {formatTick(tick)}
            </text>
          </g>
        ))}
        <text x={(left + right) / 2} y={height - 4} text-anchor="middle">
          {xLabel}
        </text>
        <text transform={`translate(10,${(top + bottom) / 2}) rotate(-90)`} text-anchor="middle">
          hit rate
        </text>
        {markers.map((marker) => (
          <line class={`stroke ${marker.style}`} x1={x(marker.x)} x2={x(marker.x)} y1={top} y2={bottom} />
        ))}
        {series.toReversed().map(({ style, points }) => (
          <>
            <path class={`stroke ${style}`} d={path(points) ?? ''} />
            {points.map(
              ([at, rate]) =>
                rate !== undefined &&
                (at === cursor || points.length === 1) && <circle class={style} cx={x(at)} cy={y(rate)} r={3.5} />,
            )}
          </>
        ))}
      </svg>
      <div aria-live="polite">
        {cursor !== undefined && (
          <div class={`tooltip ${x(cursor) > (left + right) / 2 ? 'tooltip-left' : 'tooltip-right'}`}>
            {describe(cursor).map((text) => (
              <div>{text}</div>
            ))}
          </div>
        )}
      </div>
      {(series.length > 1 || markers.length > 0) && <Legend items={series.length > 1 ? series : markers} />}
    </div>
  );
}
