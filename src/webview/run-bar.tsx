import type { VNode } from 'preact';
import { formatDuration } from '../present/format';
import type { PanelState, RunView } from '../protocol/panel';
import { Comparison } from './comparison';
import { onCommand, send } from './host';
import { Button, Icon, IconButton, Link, Notes, Notice } from './widgets';

const STATUSES: Record<RunView['status'], [icon: string, label: string]> = {
  waiting: ['terminal', 'Waiting for a command'],
  running: ['pulse', 'Running'],
  paused: ['debug-pause', 'Paused'],
  ended: ['check', 'Ended'],
  saved: ['file', 'Saved run'],
};

export function isLive(status: RunView['status'] | undefined): boolean {
  return status === 'running' || status === 'paused';
}

function Start({ hasLaunchConfiguration }: Pick<PanelState, 'hasLaunchConfiguration'>): VNode {
  return (
    <div class="start">
      <p>Run your program to see figures.{hasLaunchConfiguration && ' Your launch configuration needs no change.'}</p>
      <div class="buttons">
        {hasLaunchConfiguration && (
          <Button primary icon="debug-alt" onClick={onCommand('debug')}>
            Start Debugging
          </Button>
        )}
        <Button primary={!hasLaunchConfiguration} onClick={onCommand('debugCurrentFile')}>
          Debug Current File
        </Button>
      </div>
    </div>
  );
}

export function RunBar({ state: { run, runs, hasLaunchConfiguration } }: { state: PanelState }): VNode {
  if (!run) return <Start hasLaunchConfiguration={hasLaunchConfiguration} />;
  const [icon, label] = STATUSES[run.status];
  return (
    <>
      <div class="run-bar">
        <span class={`status status-${run.status}`} role="status">
          <Icon name={icon} />
          {label}
        </span>
        {runs.length > 1 ? (
          <select
            class="run-name"
            aria-label="Run"
            value={run.id}
            onChange={(event) => send({ kind: 'showRun', id: event.currentTarget.value })}
          >
            {runs.map(({ id, label: name }) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </select>
        ) : (
          <span class="run-name muted" title={run.durationMs ? `Ran for ${formatDuration(run.durationMs)}` : undefined}>
            {run.label}
          </span>
        )}
        {run.status === 'ended' && !run.inTerminal && (
          <IconButton icon="debug-rerun" label="Run Again" onClick={onCommand('restart')} />
        )}
        {run.hasReport && <IconButton icon="save" label="Export Run" onClick={onCommand('exportRun')} />}
      </div>
      {run.failure && (
        <Notice tone="error" title="Memoscope stopped measuring">
          {run.failure} Your program is not affected. Run it again, or{' '}
          <Link onClick={onCommand('showLog')}>see the log</Link>.
        </Notice>
      )}
      {(run.notes.length > 0 || run.comparison) && (
        <div class="run-notes">
          {run.comparison && <Comparison comparison={run.comparison} />}
          <Notes notes={run.notes} />
        </div>
      )}
    </>
  );
}
