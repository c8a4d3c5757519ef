import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { sizeOf } from '../../present/audit';
import { describeBudget, describeShare } from '../../present/budget';
import { formatBytes, formatCount } from '../../present/format';
import type { AuditView } from '../../protocol/audit-panel';
import type { RunView } from '../../protocol/panel';
import { onCommand, send } from '../host';
import { isLive } from '../run-bar';
import { Button, Fold, Table, unbroken } from '../widgets';
import { CacheCard, type Moment } from './cache-card';

function Budget({ view: { caches, budget, budgetText, budgetError } }: { view: AuditView }): VNode {
  // The extension's copy lags behind the keys.
  const [typed, setTyped] = useState(budgetText);
  const rows = caches.flatMap(({ report }) => {
    const { name, budgeted } = report;
    if (!budgeted) return [];
    return [[name, sizeOf(report), describeShare(budgeted), unbroken(`~${formatBytes(budgeted.bytes)}`)]];
  });
  return (
    <div class="budget">
      <Fold title="Split a memory budget" open={budgetText !== ''}>
        <input
          type="text"
          aria-label="Memory budget"
          placeholder="Such as 64MB"
          aria-invalid={budgetError !== undefined}
          value={typed}
          onInput={({ currentTarget: { value } }) => {
            setTyped(value);
            send({ kind: 'budget', text: value });
          }}
        />
        <p role="status">{budgetError ?? (budget && unbroken(describeBudget(budget)))}</p>
        {rows.length > 0 && (
          <>
            <Table label="Sizes within the budget" columns={['Cache', 'Now', 'Size', 'Memory']} rows={rows} />
            <div>
              <Button icon="edit" onClick={onCommand('writeBudgetedSizes')}>
                Write These Sizes…
              </Button>
            </div>
          </>
        )}
      </Fold>
    </div>
  );
}

function momentOf({ headline }: AuditView, run: RunView | undefined): Moment {
  if (headline === undefined) return isLive(run?.status) ? 'other' : 'before';
  return isLive(run?.status) || run?.status === 'waiting' ? 'auditing' : 'after';
}

export function Audit({ view, run }: { view: AuditView; run?: RunView }): VNode {
  const { caches, headline } = view;
  const moment = momentOf(view, run);
  // A large program has many caches that one run never comes to.
  const unused = caches.filter(
    ({ report, expanded, isWatched }) => report.problem?.kind === 'never-called' && !expanded && !isWatched,
  );
  const [showsUnused, setShowsUnused] = useState(false);
  const listed = showsUnused ? caches : caches.filter((cache) => !unused.includes(cache));
  return (
    <div class="suggestions">
      <h2>Existing caches</h2>
      {headline !== undefined && (
        <p class="muted">
          {moment === 'auditing' && caches.length === 0
            ? 'None has been made yet. Put your program through its usual work.'
            : headline}
        </p>
      )}
      <div class="list">
        {listed.map((cache) => (
          <CacheCard key={cache.id} view={cache} moment={moment} />
        ))}
      </div>
      {unused.length > 0 && !showsUnused && (
        <div class="unused-caches">
          <Button onClick={() => setShowsUnused(true)}>
            Show {formatCount(unused.length)} That the Run Did Not Use
          </Button>
        </div>
      )}
      {caches.some(({ report }) => report.recommendation) && <Budget view={view} />}
    </div>
  );
}
