import type { VNode } from 'preact';
import { isNearMiss, pointAt, recommendedSize } from '../../present/figures';
import { formatBytes, formatDuration, formatPercent } from '../../present/format';
import type { FunctionView } from '../../protocol/panel';
import { Figures, Section, unbroken } from '../widgets';

const cost = (nanoseconds: number): string => unbroken(formatDuration(nanoseconds / 1e6));

export function Gain({ view: { report } }: { view: FunctionView }): VNode | null {
  if (!report?.calls || report.recommendation?.savedMs === undefined) return null;
  if (isNearMiss(report.recommendation)) return null;
  const { recommendation, time, entryBytes, curve = [], key = 'identity' } = report;
  const { savedMs = 0, shareOfRun, maxsize } = recommendation;
  const figures: [string, string][] = [[savedMs < 0 ? 'Time lost' : 'Time saved', formatDuration(Math.abs(savedMs))]];
  if (shareOfRun !== undefined && savedMs > 0) figures.push(['Of the run', formatPercent(shareOfRun)]);
  const bytes = maxsize !== null && key === recommendation.key ? pointAt(curve, maxsize)?.bytes : undefined;
  if (bytes !== undefined) figures.push(['Memory', formatBytes(bytes)]);
  return (
    <Section title="Gain">
      <Figures figures={figures.map(([label, value]) => [label, /^[<>]/.test(value) ? value : `~${value}`])} />
      <p class="note">
        Estimates{maxsize !== null && ` at maxsize ${recommendedSize(recommendation)}`}.
        {time && ` A miss costs ${cost(time.missNs)}, a lookup ${cost(time.lookupNs)}.`}
        {entryBytes !== undefined && ` An entry takes about ${unbroken(formatBytes(entryBytes))}.`}
      </p>
    </Section>
  );
}
