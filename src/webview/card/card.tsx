import { Component, type VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { describeCurrsize, hitRate, recommendedSize } from '../../present/figures';
import { formatCount, formatMaxsize, formatPercent } from '../../present/format';
import type { FunctionView, RunView } from '../../protocol/panel';
import type { FunctionReport } from '../../protocol/report';
import { limitsOf, SizeChart } from '../charts/size-chart';
import { TimelineChart } from '../charts/timeline-chart';
import { Comparison } from '../comparison';
import { isLive } from '../run-bar';
import { Figures, Fold, Notes, Notice, Section, Sentence } from '../widgets';
import { Actions } from './actions';
import { CacheOptions } from './cache-options';
import { Details } from './details';
import { Gain } from './gain';
import { Row } from './row';
import { SafetySection } from './safety';
import { SourceLink } from './source-link';
import { CacheSwitch, Tuning } from './tuning';
import { Verdict } from './verdict';

interface Props {
  view: FunctionView;
  suggested: boolean;
  status?: RunView['status'];
}

function countsOf(report: FunctionReport, suggested: boolean): [string, string][] {
  const { calls = 0, hits, misses, maxsize = null, repeatRate = 0, recommendation } = report;
  if (suggested && recommendation) {
    return [
      ['Calls', formatCount(calls)],
      ['Repeats', formatPercent(repeatRate)],
      ['maxsize', recommendedSize(recommendation)],
      ['Key', recommendation.keyBy ? 'paths' : recommendation.key],
    ];
  }
  if (suggested || hits === undefined || misses === undefined) return [['Calls', formatCount(calls)]];
  return [
    ['Hits', formatCount(hits)],
    ['Misses', formatCount(misses)],
    ['Hit rate', formatPercent(hitRate(report))],
    [
      'currsize',
      `${describeCurrsize(report)} / ${maxsize === null ? '∞' : formatMaxsize(maxsize)}${report.per ? ' per owner' : ''}`,
    ],
  ];
}

function Counts({ view, report, suggested }: Props & { report: FunctionReport }): VNode {
  const { predicted, caches = 1 } = report;
  const source = predicted
    ? 'Predicted: no cache ran'
    : `Counted by the cache${view.startedOver ? ' with its new settings' : ''}`;
  return (
    <div class="counts">
      <Figures figures={countsOf(report, suggested)} />
      {!suggested && report.hits !== undefined && (
        <p class="note one-line">
          {source}
          {caches > 1 && `, over ${formatCount(caches)} threads or pages`}.
        </p>
      )}
    </div>
  );
}

/** One note is shown as it is. Several would push what follows out of sight. */
function Limits({ report }: { report: FunctionReport }): VNode {
  const notes = [...(report.notes ?? []), ...limitsOf(report.curve ?? [])];
  if (notes.length < 2) return <Notes notes={notes} />;
  return (
    <div class="limits">
      <Fold title={`${notes.length} limits on these figures`}>
        <Notes notes={notes} />
      </Fold>
    </div>
  );
}

function Warnings({ report: { warnings = [], alternatives = [] } }: { report: FunctionReport }): VNode {
  return (
    <>
      {warnings.map(({ message }) => (
        <Notice tone="warning">
          <Sentence text={message} />
        </Notice>
      ))}
      {alternatives.length > 0 && (
        <p class="note">
          An alternative to {alternatives.map((other) => other.name).join(', ')}: they save the same time, so pick one.
        </p>
      )}
    </>
  );
}

/** Text that a running program changes has a fixed height above the controls, and is otherwise below them. */
function Body({ view, suggested, status }: Props): VNode {
  const { id, target, expression } = view;
  const report = view.report?.calls ? view.report : undefined;
  const live = isLive(status);
  const body = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    // The cards below would otherwise jump up and down with this one's text.
    body.current!.style.minHeight = live ? `${body.current!.offsetHeight}px` : '';
  });
  return (
    <div class="card-body" ref={body} onClick={() => (body.current!.style.minHeight = '')}>
      <div class="column">
        <div class="card-top">
          <SourceLink view={view} />
          {target && <CacheSwitch id={id} target={target} />}
        </div>
        {expression && <pre class="expression">{expression}</pre>}
        <div class={live ? 'verdict steady' : 'verdict'} tabIndex={live ? 0 : undefined}>
          <Verdict view={view} status={status} />
        </div>
        <Actions view={view} />
        <Comparison comparison={view.comparison} />
        {report && <Counts view={view} report={report} suggested={suggested} />}
        {(report || target) && (
          <Section title="Size">
            {report && <SizeChart report={report} maxsize={target ? target.maxsize : (report.maxsize ?? null)} />}
            {target && <Tuning id={id} target={target} report={report} live={live} />}
          </Section>
        )}
        {target && <CacheOptions view={view} target={target} />}
      </div>
      <div class="column">
        {report && <Warnings report={report} />}
        <Gain view={view} />
        <SafetySection view={view} />
        {report && <Limits report={report} />}
        {report?.timeline?.length && !suggested ? (
          <Fold title="Hit rate over time" open>
            <TimelineChart timeline={report.timeline} />
          </Fold>
        ) : null}
      </div>
      {report && <Details report={report} />}
    </div>
  );
}

export class FunctionCard extends Component<Props> {
  /** Every update brings new objects, and most cards of a long list have not changed. */
  override shouldComponentUpdate(next: Props): boolean {
    return JSON.stringify(next) !== JSON.stringify(this.props);
  }

  render(props: Props): VNode {
    const { view, suggested } = props;
    return (
      <article
        class={suggested ? 'card suggestion' : 'card'}
        data-function={view.id}
        aria-label={`${view.name} in ${view.file}`}
      >
        <Row view={view} suggested={suggested} />
        {view.expanded && <Body {...props} />}
      </article>
    );
  }
}
