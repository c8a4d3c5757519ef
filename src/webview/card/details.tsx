import type { VNode } from 'preact';
import { hitRate } from '../../present/figures';
import { formatCount, formatDuration, formatPercent } from '../../present/format';
import type { FunctionReport, KeyFigures, RecentCall } from '../../protocol/report';
import { PolicyChart } from '../charts/size-chart';
import { Fold, Table } from '../widgets';

const MAX_INDENT = 8;

const KEY_READINGS: [string, (figures: KeyFigures) => string][] = [
  ['Calls measured', ({ calls }) => formatCount(calls)],
  ['Repeats', ({ hits, calls }) => formatPercent(hits / (calls || 1))],
  ['maxsize', ({ maxsize }) => (maxsize === null ? 'none' : formatCount(maxsize))],
  ['Lookup', ({ lookupNs }) => `~${formatDuration(lookupNs / 1e6)}`],
  ['Time saved', ({ savedMs }) => (savedMs === undefined ? 'not known' : `~${formatDuration(savedMs)}`)],
];

function RecentCalls({ calls }: { calls: RecentCall[] }): VNode {
  const shallowest = Math.min(...calls.map(({ depth }) => depth));
  return (
    <Table
      label="Latest calls, oldest first"
      columns={['Call and result', 'Depth', 'Outcome', 'Time']}
      rows={calls.map(({ args, result = '…', depth, outcome, durationMs }) => [
        <code class="call" style={{ marginLeft: `${Math.min(depth - shallowest, MAX_INDENT) * 4}px` }}>
          ({args}) → {result}
        </code>,
        formatCount(depth),
        <span class={`outcome outcome-${outcome}`}>{outcome}</span>,
        durationMs === undefined ? '' : formatDuration(durationMs),
      ])}
    />
  );
}

export function Details({ report }: { report: FunctionReport }): VNode {
  const { lifetimes, policies, keys, entries, recentCalls, currsize = 0 } = report;
  // Without objects among the arguments, the two kinds are one and the same.
  const keysDiffer = JSON.stringify(keys?.identity) !== JSON.stringify(keys?.structural);
  return (
    <div class="details">
      {lifetimes?.length ? (
        <Fold title="If entries expired">
          <Table
            label="Hits at each lifetime"
            columns={['Lifetime', 'Hit rate', 'Hits', 'Stale hits']}
            rows={lifetimes.map((lifetime) => [
              formatDuration(lifetime.ttlMs),
              formatPercent(hitRate(lifetime)),
              formatCount(lifetime.hits),
              lifetime.stale === undefined ? 'not known' : formatCount(lifetime.stale),
            ])}
          />
          <p class="note">A stale hit is one whose stored result differs from what the function returned by then.</p>
        </Fold>
      ) : null}
      {policies?.lru.length ? (
        <Fold title="Eviction policies">
          <PolicyChart policies={policies} />
        </Fold>
      ) : null}
      {keys && keysDiffer && (
        <Fold title="Identity and structural keys">
          <Table
            label="Both kinds of key"
            columns={['Figure', 'identity', 'structural']}
            rows={KEY_READINGS.map(([label, read]) => [label, read(keys.identity), read(keys.structural)])}
          />
        </Fold>
      )}
      {entries && (
        <Fold title="Cache entries">
          <p class="note">
            {entries.length === 0 ? 'The cache is empty.' : 'Most recently used first.'}
            {entries.length > 0 &&
              entries.length < currsize &&
              ` Showing ${entries.length} of ${formatCount(currsize)}.`}
          </p>
          {entries.length > 0 && (
            <Table
              label="Cache entries, most recently used first"
              columns={['Key', 'Value', 'Hits']}
              textColumns={2}
              rows={entries.map(({ key, value, hits }) => [
                <code>{key}</code>,
                <code>{value}</code>,
                formatCount(hits),
              ])}
            />
          )}
        </Fold>
      )}
      {recentCalls?.length ? (
        <Fold title="Latest calls">
          <RecentCalls calls={recentCalls} />
        </Fold>
      ) : null}
    </div>
  );
}
