import type { VNode } from 'preact';
import { formatBytes, formatCount, formatDuration, formatMaxsize, formatPercent } from '../../present/format';
import type { FunctionView, Saving } from '../../protocol/panel';
import { Figures, Section, unbroken } from '../widgets';
import { about } from './readings';

const cost = (nanoseconds: number): string => unbroken(formatDuration(nanoseconds / 1e6));

function estimatesOf({ savedMs, waitingMs, shareOfRun, bytes }: Saving): [string, string][] {
  const figures: [string, string][] = [];
  if (savedMs < 0) figures.push(['Time lost', formatDuration(-savedMs)]);
  else if (!waitingMs) figures.push(['Time saved', formatDuration(savedMs)]);
  else {
    figures.push(['Processor time saved', formatDuration(Math.max(0, savedMs - waitingMs))]);
    figures.push(['Waiting saved', formatDuration(waitingMs)]);
  }
  if (shareOfRun && savedMs > 0) figures.push(['Of busy time', formatPercent(shareOfRun)]);
  if (bytes !== undefined) figures.push(['Memory', formatBytes(bytes)]);
  return figures.map(([label, value]) => [label, about(value)]);
}

export function Gain({ view: { report, saving } }: { view: FunctionView }): VNode | null {
  const { time, entryBytes, callsAvoided } = report ?? {};
  if (!saving && !callsAvoided) return null;
  const avoided: [string, string][] = callsAvoided ? [['Calls avoided', formatCount(callsAvoided)]] : [];
  return (
    <Section title="Gain">
      <Figures figures={[...(saving ? estimatesOf(saving) : []), ...avoided]} />
      {saving && (
        <p class="note">
          Estimates {saving.isRecommended ? 'for the recommended cache, ' : ''}at maxsize{' '}
          {formatMaxsize(saving.maxsize)}.
          {time && ` A miss costs ${cost(time.missNs)}, a lookup ${cost(time.lookupNs)}.`}
          {entryBytes !== undefined && ` An entry takes about ${unbroken(formatBytes(entryBytes))}.`}
        </p>
      )}
    </Section>
  );
}
