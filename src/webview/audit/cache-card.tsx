import type { VNode } from 'preact';
import {
  WARNING_TITLES,
  advisedSize,
  countsOf,
  hasNoSize,
  memoryOf,
  neededSize,
  sizeOf,
  titlesOf,
} from '../../present/audit';
import { hitRate } from '../../present/figures';
import { formatCount, formatDuration, formatPercent } from '../../present/format';
import type { AuditWarning } from '../../protocol/audit';
import type { AuditMessage, CacheView } from '../../protocol/audit-panel';
import type { FunctionReport } from '../../protocol/report';
import { Name } from '../card/row';
import { SizeChart } from '../charts/size-chart';
import { onCommand, send } from '../host';
import { Button, Figures, Icon, IconButton, Link, Notes, Notice, Section, Sentence } from '../widgets';

/** `auditing` while an audit runs, and `other` while a run that is none does. */
export type Moment = 'before' | 'other' | 'auditing' | 'after';

interface Props {
  view: CacheView;
  moment: Moment;
}

type Figure = [label: string, value: string];

function onAction({ id }: CacheView, action: Extract<AuditMessage, { kind: 'cache' }>['action']): () => void {
  return () => send({ kind: 'cache', cache: id, action });
}

function countFigures({ library, calls = 0, hits = 0, misses = 0 }: FunctionReport): Figure[] {
  const isUseMemo = library === 'useMemo';
  return [
    ['Hit rate', formatPercent(hitRate({ hits, misses }))],
    isUseMemo ? ['Renders', formatCount(calls)] : ['Hits', formatCount(hits)],
    [isUseMemo ? 'Computed' : 'Misses', formatCount(misses)],
  ];
}

function otherFigures(report: FunctionReport): Figure[] {
  const { currsize = 0, caches = 1, ttlMs, time, recommendation } = report;
  const needed = neededSize(report);
  const figures: (Figure | false)[] = [
    !hasNoSize(report) && ['Size', sizeOf(report)],
    needed !== undefined && ['Needs', `${recommendation!.estimated ? '~' : ''}${formatCount(needed)}`],
    !hasNoSize(report) && ['Entries', formatCount(currsize)],
    !hasNoSize(report) && ['Memory', memoryOf(report)],
    time !== undefined && ['A miss', `${recommendation?.undecided ? '≤' : '~'}${formatDuration(time.missNs / 1e6)}`],
    ttlMs !== undefined && ['Expires after', formatDuration(ttlMs)],
    caches > 1 && ['Instances', formatCount(caches)],
  ];
  return figures.filter((figure) => figure !== false);
}

function NotMeasured({ view: { report }, moment }: Props): VNode {
  const { problem } = report;
  if (moment === 'auditing' && problem?.kind !== 'refused') return <p class="muted">Waiting for its first lookup.</p>;
  if (moment === 'other') {
    return (
      <Notice tone="info" title="This run is no audit">
        <p>Caches are watched from the moment that they are made.</p>
        <Button primary icon="debug-restart" onClick={onCommand('restart')}>
          Restart to Measure It
        </Button>
      </Notice>
    );
  }
  if (moment !== 'before') {
    return (
      <Notice tone="info" title="Not measured">
        <p>
          <Sentence text={problem?.message ?? 'The run did not load its file.'} />
        </p>
        {problem?.kind !== 'refused' && (
          <Button icon="debug-alt" onClick={onCommand('audit')}>
            Audit a Program That Uses It…
          </Button>
        )}
      </Notice>
    );
  }
  return (
    <Notice tone="info" title="Not measured yet">
      <p>
        Run your program, with <kbd>F5</kbd> or from here. Your files are not changed.
      </p>
      <Button primary icon="debug-alt" onClick={onCommand('audit')}>
        Audit Existing Caches
      </Button>
    </Notice>
  );
}

function Remedy({ view }: { view: CacheView }): VNode | null {
  const { report, editedSize, hasChanged } = view;
  const size = advisedSize(report);
  if (hasChanged) {
    const title = editedSize
      ? `The source now has a size of ${formatCount(editedSize)}`
      : 'Its source has changed since this run';
    return (
      <Notice tone="info" title={title}>
        <Button icon="debug-rerun" onClick={onCommand('restart')}>
          Audit Again
        </Button>
      </Notice>
    );
  }
  if (!size) return null;
  if (!report.resizable)
    return <p>Give it a size of {formatCount(size)}. The source has no number here that sets one.</p>;
  return (
    <div>
      <Button primary icon="edit" onClick={onAction(view, 'resize')}>
        Set Size to {formatCount(size)}
      </Button>
    </div>
  );
}

/** The counts come first, so that they stay in place while the advice below them changes. */
function Measured({ view }: { view: CacheView }): VNode {
  const { report } = view;
  const { warnings = [], recommendation, curve, maxsize, notes } = report;
  return (
    <>
      <Figures figures={countFigures(report)} />
      <Figures figures={otherFigures(report)} />
      {warnings.map(({ kind, message }) => {
        const title = WARNING_TITLES[kind as AuditWarning] ?? kind;
        return (
          <Notice tone="warning" title={title[0].toUpperCase() + title.slice(1)}>
            <Sentence text={message} />
          </Notice>
        );
      })}
      <Remedy view={view} />
      {recommendation && (
        <Section title="Size">
          <p>
            <Sentence text={recommendation.reason} />
          </p>
          {curve && recommendation.maxsize !== null && <SizeChart report={report} maxsize={maxsize} />}
        </Section>
      )}
      <Notes notes={notes} />
    </>
  );
}

function Summary({ report }: { report: FunctionReport }): VNode {
  return (
    <span class="summary">
      {titlesOf(report).map((title) => (
        <strong class="safety-badge">
          <Icon name="warning" tone="warning" />
          {title}
        </strong>
      ))}
      <span>{report.calls ? countsOf(report) : 'Not measured'}</span>
    </span>
  );
}

export function CacheCard({ view, moment }: Props): VNode {
  const { id, report, expanded, isWatched } = view;
  const { name, file, line, library } = report;
  return (
    <article class="card" data-function={id} aria-label={`${name} in ${file}`}>
      <div class="card-head">
        <h2>
          <button aria-expanded={expanded} onClick={onAction(view, expanded ? 'close' : 'open')}>
            <Icon name={expanded ? 'chevron-down' : 'chevron-right'} />
            <span class="row-title">
              <Name name={name} /> <span class="badge">{library}</span>
            </span>
            {!expanded && <Summary report={report} />}
          </button>
        </h2>
        {isWatched && <IconButton icon="close" label={`Stop watching ${name}`} onClick={onAction(view, 'forget')} />}
      </div>
      {expanded && (
        <div class="column cache-body">
          <div class="card-top">
            <Link onClick={onAction(view, 'reveal')}>{`${file}:${line}`}</Link>
          </div>
          {report.calls ? <Measured view={view} /> : <NotMeasured view={view} moment={moment} />}
        </div>
      )}
    </article>
  );
}
