import type { ComponentChildren, VNode } from 'preact';
import { formatDuration, plural } from '../../present/format';
import { needsNoCondition } from '../../protocol/optimization';
import type { OptimizationView, Times } from '../../protocol/panel';
import { onCommand } from '../host';
import { Button, Fold, Notes, Notice, Sentence, unbroken } from '../widgets';
import { Kept, Refused } from './candidates';
import { Bar, TimePicture } from './time';

type Parent = { children: ComponentChildren };
type Having<Status> = { view: Extract<OptimizationView, { status: Status }> };

function Progress({ view: { message, done, leftMs } }: Having<'running'>): VNode {
  return (
    <div class="start">
      <progress aria-label="Progress of Optimize" value={done} />
      <p class="progress-message">
        <Sentence text={message} />
      </p>
      <p class="note one-line">
        {leftMs === undefined ? 'Working out the time left.' : `About ${formatDuration(Math.max(leftMs, 1000))} left.`}
      </p>
      <div class="buttons">
        <Button icon="debug-stop" onClick={onCommand('stopTiming')}>
          Stop, and Show the Results So Far
        </Button>
      </div>
    </div>
  );
}

function BeforeAndAfter({ beforeMs, afterMs, isProcessorTime }: Times): VNode {
  const rows = [
    { label: 'Before', ms: beforeMs, kind: 'other' },
    { label: 'After', ms: afterMs, kind: 'own' },
  ] as const;
  return (
    <ul class="before-after" aria-label={isProcessorTime ? 'Processor time of one run' : 'Time of one run'}>
      {rows.map(({ label, ms, kind }) => (
        <li>
          <span>{label}</span>
          <Bar share={ms / Math.max(beforeMs, afterMs)} kind={kind} />
          <span>{unbroken(formatDuration(ms))}</span>
        </li>
      ))}
    </ul>
  );
}

function Summary({ view: { headline, details, caveats, times, counts } }: Having<'done'>): VNode {
  const { won, ticked, applied } = counts;
  return (
    <div class="start">
      <h2 class="headline">{headline}</h2>
      {times ? <BeforeAndAfter {...times} /> : <Notes notes={details} />}
      <Notes notes={caveats} />
      {applied > 0 && (
        <Notice tone="good">The source has {applied === won ? 'the edit' : `${applied} of these caches`}.</Notice>
      )}
      {won > applied && (
        <div class="buttons">
          <Button primary icon="diff" disabled={ticked === 0} onClick={onCommand('applyOptimization')}>
            {ticked === 0 ? 'Preview the Edit' : `Preview ${plural(ticked, 'Cache')}`}
          </Button>
        </div>
      )}
    </div>
  );
}

function Outcome({ view, children }: Having<'done'> & Parent): VNode {
  const { kept, refused, time, times, details } = view;
  return (
    <>
      <Summary view={view} />
      {children}
      {kept.length > 0 && (
        <div class="list" role="group" aria-label="Caches that won">
          {kept.map((cache) => (
            <Kept key={cache.id} cache={cache} />
          ))}
        </div>
      )}
      {kept.some(({ safety, objection, isApplied }) => !needsNoCondition(safety) && !objection && !isApplied) && (
        <p class="run-notes note">
          Each gain was measured on top of the caches above it. A cache with conditions is not ticked for you: read
          them, and tick it if they are true of your program beyond this run.
        </p>
      )}
      {times && (
        <div class="passed-over">
          <Fold title="How it was measured">
            <Notes notes={details} />
          </Fold>
        </div>
      )}
      {time && <TimePicture time={time} />}
      {refused.length > 0 && (
        <div class="passed-over">
          <Fold
            key={kept.length === 0}
            title={`${plural(refused.length, 'cache')} turned down`}
            open={kept.length === 0}
          >
            <ul>
              {refused.map((cache) => (
                <Refused cache={cache} />
              ))}
            </ul>
          </Fold>
        </div>
      )}
    </>
  );
}

/** `children` stand between the summary and the caches. */
export function Optimization({ view, children }: { view: OptimizationView } & Parent): VNode {
  if (view.status === 'running') return <Progress view={view} />;
  if (view.status === 'done') return <Outcome view={view}>{children}</Outcome>;
  return (
    <Notice tone="error" title="Optimize stopped, and changed nothing">
      <pre class="cause">{view.cause}</pre>
      <Button primary onClick={onCommand('optimize')}>
        Choose a Command…
      </Button>
    </Notice>
  );
}
