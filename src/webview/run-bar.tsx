import type { VNode } from 'preact';
import { formatDuration } from '../present/format';
import type { PanelState, RunView } from '../protocol/panel';
import { Comparison } from './comparison';
import { onCommand, send } from './host';
import { Button, Icon, IconButton, Link, Notice } from './widgets';

const STATUSES: Record<RunView['status'], [icon: string, label: string]> = {
  waiting: ['terminal', 'Waiting for a command'],
  running: ['pulse', 'Running'],
  paused: ['debug-pause', 'Paused'],
  ended: ['debug-stop', 'Ended'],
  saved: ['file', 'Saved run'],
};

export function isLive(status: RunView['status'] | undefined): boolean {
  return status === 'running' || status === 'paused';
}

function statusOf({ status, exit }: RunView): [icon: string, label: string] {
  if (status !== 'ended' || !exit) return STATUSES[status];
  return ['error', typeof exit === 'number' ? `Failed: code ${exit}` : `Ended by ${exit}`];
}

export function RunPicker({ runs, shown = '' }: Pick<PanelState, 'runs'> & { shown?: string }): VNode {
  return (
    <select
      class="run-name"
      aria-label="Run"
      value={shown}
      onChange={(event) => send({ kind: 'showRun', id: event.currentTarget.value })}
    >
      {!shown && <option value="">Show a saved run</option>}
      {runs.map(({ id, label }) => (
        <option key={id} value={id}>
          {label}
        </option>
      ))}
    </select>
  );
}

export function RunBar({ run, runs }: { run: RunView; runs: PanelState['runs'] }): VNode {
  const [icon, label] = statusOf(run);
  return (
    <>
      <div class="run-bar">
        <span class={`status status-${run.status}`} role="status">
          <Icon name={icon} tone={icon === 'error' ? 'error' : undefined} />
          {label}
        </span>
        {runs.length > 1 ? (
          <RunPicker runs={runs} shown={run.id} />
        ) : (
          <span class="run-name muted" title={run.durationMs ? `Ran for ${formatDuration(run.durationMs)}` : undefined}>
            {run.label}
          </span>
        )}
        {run.status === 'ended' && <IconButton icon="debug-rerun" label="Run Again" onClick={onCommand('restart')} />}
        {run.hasReport && <IconButton icon="save" label="Export Run" onClick={onCommand('exportRun')} />}
        {run.status === 'saved' && (
          <IconButton icon="close" label="Close Saved Run" onClick={onCommand('closeSavedRun')} />
        )}
      </div>
      {run.failure && (
        <Notice tone="error" title="Memoscope stopped measuring">
          {run.failure} Your program is not affected. Run it again, or{' '}
          <Link onClick={onCommand('showLog')}>see the log</Link>.
        </Notice>
      )}
      {run.terminalTooOld && (
        <Notice tone="info" title="This terminal runs without Memoscope">
          <p>It was opened before you chose a function, and its programs keep the environment that it had then.</p>
          <Button primary icon="debug-restart" onClick={onCommand('restart')}>
            Run Again in a New Terminal
          </Button>
        </Notice>
      )}
      {run.serverOutside && (
        <Notice tone="info" title="The dev server runs without Memoscope">
          <p>A page gets its probes from its dev server. If you started that by hand, stop it first.</p>
          <Button primary icon="debug-restart" onClick={onCommand('restart')}>
            Start It Under Memoscope
          </Button>
        </Notice>
      )}
      {run.comparison && (
        <div class="run-notes">
          <Comparison comparison={run.comparison} />
        </div>
      )}
    </>
  );
}
