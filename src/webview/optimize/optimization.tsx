import type { VNode } from 'preact';
import { formatDuration, plural } from '../../present/format';
import { needsNoCondition } from '../../protocol/optimization';
import type { OptimizationView } from '../../protocol/panel';
import { Comparison } from '../comparison';
import { onCommand } from '../host';
import { Button, Fold, Notice } from '../widgets';
import { Kept, Refused } from './candidates';
import { TimePicture } from './time';

type Having<Status> = { view: Extract<OptimizationView, { status: Status }> };

function Progress({ view: { message, done, leftMs } }: Having<'running'>): VNode {
  return (
    <div class="start">
      <progress aria-label="Progress of Optimize" value={done} />
      <p class="progress-message">{message}</p>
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

function Outcome({ view: { summary, kept, refused, isApplied, time } }: Having<'done'>): VNode {
  const ticked = kept.filter(({ isTicked }) => isTicked).length;
  return (
    <>
      <div class="start">
        <Comparison comparison={summary} />
        {isApplied && <Notice tone="good">The edit was made. One undo takes it back.</Notice>}
        {kept.length > 0 && (
          <div class="buttons">
            <Button primary={!isApplied} icon="diff" disabled={ticked === 0} onClick={onCommand('applyOptimization')}>
              {ticked === 0 ? 'Preview the Edit' : `Preview ${plural(ticked, 'Cache')}`}
            </Button>
          </div>
        )}
      </div>
      {kept.length > 0 && (
        <div class="list" role="group" aria-label="Caches that won">
          {kept.map((cache) => (
            <Kept key={cache.id} cache={cache} />
          ))}
        </div>
      )}
      {kept.some(({ safety, objection }) => !needsNoCondition(safety) && !objection) && (
        <p class="run-notes note">
          Each gain was measured on top of the caches above it. A cache with conditions is not ticked for you: read
          them, and tick it if they are true of your program beyond this run.
        </p>
      )}
      {time && <TimePicture time={time} />}
      {refused.length > 0 && (
        <div class="passed-over">
          <Fold title={`${plural(refused.length, 'cache')} turned down`} open={kept.length === 0}>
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

export function Optimization({ view }: { view: OptimizationView }): VNode {
  if (view.status === 'running') return <Progress view={view} />;
  if (view.status === 'done') return <Outcome view={view} />;
  return (
    <Notice tone="error" title="Optimize stopped, and changed nothing">
      <pre class="cause">{view.cause}</pre>
      <Button primary onClick={onCommand('optimize')}>
        Choose a Command…
      </Button>
    </Notice>
  );
}
