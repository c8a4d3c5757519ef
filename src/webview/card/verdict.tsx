import type { VNode } from 'preact';
import { recommendedSize } from '../../present/figures';
import { safetyLevel } from '../../present/safety';
import type { FunctionView, RunView } from '../../protocol/panel';
import type { Problem } from '../../protocol/report';
import { sameCache } from '../../protocol/settings';
import { onFunctionCommand } from '../host';
import { isLive } from '../run-bar';
import { Button, Link, Notice, Sentence } from '../widgets';

export const PROBLEM_TITLES: Record<Problem['kind'], string> = {
  'never-loaded': 'Never loaded',
  'never-called': 'Never called',
  'no-source-map': 'No source map',
  'stale-build': 'Stale build',
  attach: 'Attach session',
  'unsupported-runtime': 'Runtime not supported',
  'not-found': 'Function not found',
  refused: 'Cannot be memoized',
  unparsable: 'File cannot be parsed',
};

interface Props {
  view: FunctionView;
  status?: RunView['status'];
}

/** Observing runs every call, which a recursion that the cache has cut this short would not survive. */
const MAX_OBSERVABLE_CALLS = 1e8;

function Measure({ view: { id, target, report } }: Props): VNode | null {
  if (target?.mode !== 'try' || (report?.callsAvoided ?? 0) > MAX_OBSERVABLE_CALLS) return null;
  return (
    <>
      {' '}
      <Link onClick={onFunctionCommand(id, 'measure')}>Measure it without the cache</Link>
    </>
  );
}

function Advice({ view, status }: Props): VNode | null {
  const { report, safety } = view;
  const recommendation = report?.calls ? report.recommendation : undefined;
  if (!recommendation) return report?.calls && isLive(status) ? <p class="muted">Working out a size…</p> : null;
  const reason = <Sentence text={recommendation.reason} />;
  const unsafe = safety && safetyLevel(safety) === 'unsafe';
  const cause = unsafe && <Sentence text={`${safety.reasons[0]?.message ?? ''} `} />;
  const soFar = isLive(status) ? ', so far' : '';
  if (recommendation.undecided && !recommendation.worthwhile && !unsafe) {
    return (
      <Notice tone="info" title="Too few misses to tell">
        The cache left too few real calls to time what a hit saves.
        <Measure view={view} />
      </Notice>
    );
  }
  const isShort = report?.warnings?.some(({ kind }) => kind === 'short-run');
  if (!recommendation.worthwhile && isShort && isLive(status) && !unsafe) {
    return (
      <Notice tone="info" title="Too early to tell">
        Put your program through more of its usual work.
      </Notice>
    );
  }
  if (!recommendation.worthwhile) {
    const withoutLead = recommendation.reason.replace(/^Do not memoize[:.] ([^])/i, (_, first) => first.toUpperCase());
    return (
      <Notice tone={unsafe ? 'error' : 'warning'} title={unsafe ? 'Do not memoize: unsafe' : `Do not memoize${soFar}`}>
        {cause}
        <Sentence text={withoutLead} />
      </Notice>
    );
  }
  if (unsafe) {
    return (
      <Notice tone="error" title="Do not memoize as it is: unsafe">
        {cause}
        {reason}
      </Notice>
    );
  }
  const keys = recommendation.keyBy
    ? ' and key paths'
    : recommendation.key === 'structural'
      ? ' and structural keys'
      : '';
  const cache = `with maxsize ${recommendedSize(recommendation)}${recommendation.per ? ` per ${recommendation.per}` : ''}${keys}`;
  const isUnknown = safety && safetyLevel(safety) === 'unknown';
  const unsure = isUnknown || isShort;
  const isConditional = safety && safetyLevel(safety) === 'conditional';
  return (
    <Notice tone={unsure ? 'info' : 'good'} title={unsure ? `Perhaps memoize, ${cache}` : `Memoize ${cache}${soFar}`}>
      {isUnknown && 'Whether that is safe is unknown: see Safety. '}
      {isConditional && 'That is safe if its conditions hold: see Safety. '}
      {reason}
      {recommendation.undecided && <Measure view={view} />}
    </Notice>
  );
}

function Waiting({ view: { id, report, startedOver }, status }: Props): VNode {
  if (startedOver && (isLive(status) || status === 'ended')) {
    return (
      <Notice tone="info" title="The figures start over">
        Earlier calls say nothing about a cache with the new settings.{' '}
        {isLive(status) ? 'Make your program use it, or ' : 'No call has come since: '}
        <Link onClick={onFunctionCommand(id, 'restart')}>run it again</Link>.
      </Notice>
    );
  }
  if (isLive(status)) {
    return <p class="muted">{report?.problem?.message} Waiting for the first call: make your program use it.</p>;
  }
  if (status === 'waiting') return <p class="muted">Run your program in the JavaScript Debug Terminal.</p>;
  if (status === 'saved') return <p class="muted">This report has no counts for it.</p>;
  return (
    <p class="muted">
      No figures yet.{' '}
      {status === 'ended' && <Link onClick={onFunctionCommand(id, 'restart')}>Run the program again</Link>}
    </p>
  );
}

/** Answers the first question, whether to cache it, or says why there is no answer yet. */
export function Verdict({ view, status }: Props): VNode {
  const { id, problem, needsRestart, report, target } = view;
  const isOtherCache =
    target && report && (report.mode !== target.mode || !sameCache(report, target, 'maxsize', 'policy'));
  const untried = status === 'ended' && Boolean(report?.calls) && isOtherCache;
  if (needsRestart) {
    return (
      <Notice tone="info" title="Restart to include it">
        <p>The program that is running does not watch this function.</p>
        <Button primary icon="debug-restart" onClick={onFunctionCommand(id, 'restart')}>
          Restart
        </Button>
      </Notice>
    );
  }
  return (
    <>
      {problem && (
        <Notice tone="warning" title={PROBLEM_TITLES[problem.kind]}>
          <Sentence text={problem.message} />
        </Notice>
      )}
      <Advice view={view} status={status} />
      {!problem && !report?.calls && <Waiting view={view} status={status} />}
      {untried && (
        <div class="buttons">
          <Button primary icon="debug-alt" onClick={onFunctionCommand(id, 'restart')}>
            {target.mode === 'try' ? 'Run With the Cache' : 'Run With These Settings'}
          </Button>
        </div>
      )}
    </>
  );
}
