import type { VNode } from 'preact';
import { formatDuration, formatPercent } from '../../present/format';
import { isUnsafe } from '../../present/safety';
import type { FunctionView } from '../../protocol/panel';
import { onFunctionCommand, send } from '../host';
import { Icon, IconButton, unbroken } from '../widgets';
import { about, hitRateOf } from './readings';
import { SafetyBadge } from './safety';
import { PROBLEM_TITLES } from './verdict';

function modeLabel({ target, applied, report }: FunctionView): string {
  if (applied) return 'applied';
  const mode = (target ?? report)?.mode;
  return mode === 'try' ? 'trial' : mode === 'observe' ? 'observed' : (mode ?? 'checked');
}

/** Long names differ at their ends, so they wrap, at a dot if they can. */
export function Name({ name }: { name: string }): VNode {
  const steps = name.split(/(?<=\.)|(?=@)/);
  return (
    <span class="name">
      {steps.map((step, index) => (
        <span class={index < steps.length - 1 ? 'muted' : undefined}>
          {step}
          <wbr />
        </span>
      ))}
    </span>
  );
}

function describeGain({ saving, report, problem, needsRestart }: FunctionView): string | undefined {
  if (needsRestart) return 'Needs a restart';
  if (problem) return PROBLEM_TITLES[problem.kind];
  const recommendation = report?.calls ? report.recommendation : undefined;
  if (recommendation?.undecided) return 'Time not measured';
  if (!saving) return undefined;
  return `${saving.savedMs < 0 ? 'Loses' : 'Saves'} ${about(formatDuration(Math.abs(saving.savedMs)))}`;
}

function Summary({ view }: { view: FunctionView }): VNode {
  const { report, safety } = view;
  const [gain, rate] = [describeGain(view), hitRateOf(view)];
  return (
    <span class="summary">
      {gain && <strong>{unbroken(gain)}</strong>}
      {rate !== undefined && <span>{formatPercent(rate)} hits</span>}
      <SafetyBadge safety={safety} />
      {report?.warnings?.some(({ kind }) => kind === 'thrashing') && (
        <span class="safety-badge" title="Entries are evicted before they are needed again">
          <Icon name="flame" tone="warning" />
          Thrashing
        </span>
      )}
    </span>
  );
}

/** The head of a card, which is all that shows of a closed one. */
export function Row({ view, suggested }: { view: FunctionView; suggested: boolean }): VNode {
  const { id, name, expanded, target, report, safety } = view;
  const canTry = suggested && !expanded && report?.recommendation;
  return (
    <div class="card-head">
      <h2>
        <button aria-expanded={expanded} onClick={() => send({ kind: 'expand', id, expanded: !expanded })}>
          <Icon name={expanded ? 'chevron-down' : 'chevron-right'} />
          <span class="row-title">
            <Name name={name} /> {!suggested && <span class="badge">{modeLabel(view)}</span>}
          </span>
          {!expanded && <Summary view={view} />}
        </button>
      </h2>
      {canTry && <IconButton icon="play" label={`Try a cache on ${name}`} onClick={onFunctionCommand(id, 'memoize')} />}
      {canTry && !isUnsafe(safety) && (
        <IconButton icon="edit" label={`Apply a cache to ${name}`} onClick={onFunctionCommand(id, 'apply')} />
      )}
      {target && <IconButton icon="close" label={`Forget ${name}`} onClick={onFunctionCommand(id, 'forget')} />}
    </div>
  );
}
