import type { VNode } from 'preact';
import { describeSaving, isNearMiss, recommendedSize } from '../present/figures';
import { formatCount, formatPercent, plural } from '../present/format';
import type { FunctionView, RunView } from '../protocol/panel';
import { SafetyBadge, SafetyReasons } from './card/safety';
import { SourceLink } from './card/source-link';
import { send } from './host';
import { isLive } from './run-bar';
import { Button, Figures, Notes, Notice, Sentence } from './widgets';

function Suggestion({ view }: { view: FunctionView }): VNode {
  const { id, name, report, safety } = view;
  const { calls = 0, repeatRate = 0, recommendation, alternatives = [], notes } = report!;
  const nearMiss = recommendation && isNearMiss(recommendation);
  return (
    <li class="suggestion" data-function={id}>
      <div class="suggestion-head">
        <h3 class="name">{name}</h3>
        <SafetyBadge safety={safety} />
      </div>
      <SourceLink view={view} />
      {nearMiss && (
        <Notice tone="info" title={`A rewrite could save ${describeSaving(recommendation)}`}>
          <Sentence text={recommendation.reason} />
        </Notice>
      )}
      {recommendation && !nearMiss && (
        <>
          <p>
            Saves <strong>{describeSaving(recommendation)}</strong>
          </p>
          <div class="meter" aria-hidden="true">
            <div style={{ width: `${100 * (recommendation.shareOfRun ?? 0)}%` }} />
          </div>
          <Figures
            figures={[
              ['Calls', formatCount(calls)],
              ['Repeats', formatPercent(repeatRate)],
              ['maxsize', recommendedSize(recommendation)],
              ['Key', recommendation.key],
            ]}
          />
        </>
      )}
      {alternatives.length > 0 && (
        <p class="note">
          An alternative to {alternatives.map((other) => other.name).join(', ')}: they save the same time, so pick one.
        </p>
      )}
      <SafetyReasons view={view} />
      <Notes notes={notes} />
      <div class="buttons">
        {!nearMiss && (
          <Button
            primary={safety?.verdict !== 'unsafe'}
            onClick={() => send({ kind: 'function', id, command: 'memoize' })}
          >
            Try It
          </Button>
        )}
        <Button onClick={() => send({ kind: 'function', id, command: 'observe' })}>Observe</Button>
      </div>
    </li>
  );
}

interface Props {
  run: RunView;
  suggestions: FunctionView[];
  anyChosen: boolean;
}

function NoSuggestions({ run, anyChosen }: Omit<Props, 'suggestions'>): VNode {
  if (isLive(run.status) || run.status === 'waiting') {
    return <p class="muted">Nothing stands out yet. Put your program through its usual work.</p>;
  }
  if (run.profiled === 0) {
    return (
      <Notice tone="warning" title="No function of the workspace ran">
        Check that the program starts, that compiled code has source maps, and that{' '}
        <code>memoscope.suggest.exclude</code> does not hide your files.
      </Notice>
    );
  }
  return (
    <Notice tone="info" title={`Nothing ${anyChosen ? 'else ' : ''}is worth caching`}>
      No {anyChosen && 'other '}function repeats enough work to pay for a cache. A longer or more typical run may show
      more.
    </Notice>
  );
}

export function Suggestions({ run, suggestions, anyChosen }: Props): VNode {
  return (
    <div class="suggestions">
      <h2>
        Suggestions <span class="muted">{plural(run.profiled, 'function')} profiled</span>
      </h2>
      {suggestions.length === 0 ? (
        <NoSuggestions run={run} anyChosen={anyChosen} />
      ) : (
        <ol>
          {suggestions.map((view) => (
            <Suggestion key={view.id} view={view} />
          ))}
        </ol>
      )}
    </div>
  );
}
