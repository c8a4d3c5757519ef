import { Component, type VNode } from 'preact';
import { hitRate } from '../../present/figures';
import { formatCount, formatMaxsize, formatPercent } from '../../present/format';
import type { FunctionView, RunView } from '../../protocol/panel';
import type { FunctionReport } from '../../protocol/report';
import { SizeChart } from '../charts/size-chart';
import { TimelineChart } from '../charts/timeline-chart';
import { send } from '../host';
import { isLive } from '../run-bar';
import { Figures, Fold, Icon, IconButton, Notes, Notice, Section, Sentence } from '../widgets';
import { Actions } from './actions';
import { Details } from './details';
import { Gain } from './gain';
import { SafetySection } from './safety';
import { SourceLink } from './source-link';
import { CacheSwitch, Tuning } from './tuning';
import { PROBLEM_TITLES, Verdict } from './verdict';

interface Props {
  view: FunctionView;
  status?: RunView['status'];
}

function Counts({ report }: { report: FunctionReport }): VNode {
  const { calls = 0, hits, misses, currsize = 0, maxsize = null, predicted, caches = 1 } = report;
  if (hits === undefined || misses === undefined) return <Figures figures={[['Calls', formatCount(calls)]]} />;
  const notes = [
    ...(predicted ? ['Predicted: no cache ran. These are the counts that one of this size would give.'] : []),
    ...(caches > 1 ? [`Summed over ${formatCount(caches)} processes or threads, each with a cache of its own.`] : []),
  ];
  return (
    <div class="counts">
      <Figures
        figures={[
          ['Hits', formatCount(hits)],
          ['Misses', formatCount(misses)],
          ['Hit rate', formatPercent(hitRate(report))],
          ['currsize', `${formatCount(currsize)} / ${maxsize === null ? '∞' : formatMaxsize(maxsize)}`],
        ]}
      />
      <Notes notes={notes} />
    </div>
  );
}

/** One note is shown as it is. Several would push the chart out of sight. */
function Limits({ notes = [] }: Pick<FunctionReport, 'notes'>): VNode {
  if (notes.length < 2) return <Notes notes={notes} />;
  return (
    <div class="limits">
      <Fold title={`${notes.length} limits on these figures`}>
        <Notes notes={notes} />
      </Fold>
    </div>
  );
}

function Summary({ view: { report, problem, safety, needsRestart } }: Props): VNode {
  const advice = report?.calls ? report.recommendation : undefined;
  const rate = report?.calls ? `${report.predicted ? '~' : ''}${formatPercent(hitRate(report))} hits` : '';
  return (
    <span class="summary">
      {safety?.verdict === 'unsafe' && <Icon name="error" tone="error" />}
      {safety?.verdict === 'unsafe' && <span>unsafe</span>}
      {advice && !advice.worthwhile && <Icon name="warning" tone="warning" />}
      {needsRestart ? 'Needs a restart' : problem ? PROBLEM_TITLES[problem.kind] : rate}
    </span>
  );
}

function Body({ view, status }: Props): VNode {
  const { target } = view;
  const report = view.report?.calls ? view.report : undefined;
  return (
    <div class="card-body">
      <div class="column">
        <div class="card-top">
          <SourceLink view={view} />
          {target && <CacheSwitch id={view.id} target={target} />}
        </div>
        <Verdict view={view} status={status} />
        {report && <Counts report={report} />}
        <Limits notes={report?.notes} />
        {(report || target) && (
          <Section title="Size">
            {report && <SizeChart report={report} maxsize={target ? target.maxsize : (report.maxsize ?? null)} />}
            {target && <Tuning id={view.id} target={target} report={report} live={isLive(status)} />}
            {report?.warnings?.map(({ message }) => (
              <Notice tone="warning">
                <Sentence text={message} />
              </Notice>
            ))}
          </Section>
        )}
      </div>
      <div class="column">
        <Gain view={view} />
        <SafetySection view={view} />
        <Actions view={view} />
        {report?.timeline?.length ? (
          <Fold title="Hit rate over time" open>
            <TimelineChart timeline={report.timeline} />
          </Fold>
        ) : null}
      </div>
      {report && <Details report={report} />}
    </div>
  );
}

function modeLabel({ target, applied, report }: FunctionView): string {
  if (applied) return 'applied';
  const mode = (target ?? report)?.mode;
  return mode === 'try' ? 'trial' : mode ? 'observed' : 'checked';
}

export class FunctionCard extends Component<Props> {
  /** Every update brings new objects, and most cards of a long list have not changed. */
  override shouldComponentUpdate(next: Props): boolean {
    return JSON.stringify(next) !== JSON.stringify(this.props);
  }

  render({ view, status }: Props): VNode {
    const { id, name, expanded, target } = view;
    return (
      <article class="card" data-function={id} aria-label={`${name} in ${view.file}`}>
        <div class="card-head">
          <h2>
            <button aria-expanded={expanded} onClick={() => send({ kind: 'expand', id, expanded: !expanded })}>
              <Icon name={expanded ? 'chevron-down' : 'chevron-right'} />
              <span class="name" title={name}>
                {name}
              </span>
              <span class="badge">{modeLabel(view)}</span>
              {!expanded && <Summary view={view} />}
            </button>
          </h2>
          {target && (
            <IconButton
              icon="close"
              label={`Forget ${name}`}
              onClick={() => send({ kind: 'function', id, command: 'forget' })}
            />
          )}
        </div>
        {expanded && <Body view={view} status={status} />}
      </article>
    );
  }
}
