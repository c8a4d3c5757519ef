import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { PanelState } from '../protocol/panel';
import { Audit } from './audit/audit';
import { Difference } from './difference';
import { onCommand } from './host';
import { FunctionList, ListBar } from './list/list';
import type { Order } from './list/order';
import { PassedOver } from './list/passed-over';
import { Optimization } from './optimize/optimization';
import { isLive, RunBar, RunPicker } from './run-bar';
import { Start } from './start';
import { Suggestions } from './list/suggestions';
import { Welcome } from './welcome';
import { Link, Notes, Notice } from './widgets';

const LONG_LIST = 4;

/** `scrollIntoView` would also shift the editor's own frames around the panel. */
function scrollToFunction(id: string | undefined): void {
  const element = [...document.querySelectorAll<HTMLElement>('[data-function]')].find((e) => e.dataset.function === id);
  if (!element) return;
  const { top } = element.getBoundingClientRect();
  const covered = document.querySelector('.run-bar')?.clientHeight ?? 0;
  if (top < covered || top > innerHeight / 3) scrollBy(0, top - covered);
}

/** The launch failed, or came to none of the chosen functions. */
function wasInVain({ run, functions }: PanelState): boolean {
  if (run?.status !== 'ended' || functions.length === 0) return false;
  return Boolean(run.exit) || functions.every(({ report, problem }) => !report?.calls && (report || problem));
}

export function Panel({ state }: { state: PanelState }): VNode {
  const { run, functions, suggestions, difference, revealed, listed, filter, passedOver } = state;
  const [order, setOrder] = useState<Order>('default');
  useEffect(() => scrollToFunction(revealed?.id), [revealed?.request]);
  if (difference) return <Difference difference={difference} />;
  const isFiltered = filter.trim() !== '';
  // An audit and Optimize have no figures for the chosen functions.
  const isAboutOthers = state.audit?.headline !== undefined || run?.optimization !== undefined;
  const isUnjoined = run?.serverOutside || run?.terminalTooOld;
  const outcome = run?.optimization?.status === 'done' ? run.optimization : undefined;
  const total = listed + (outcome ? outcome.counts.won + outcome.counts.refused : 0);
  const matching =
    functions.length +
    suggestions.length +
    passedOver.total +
    (outcome ? outcome.kept.length + outcome.refused.length : 0);
  const listBar = (total >= LONG_LIST || passedOver.total > 0 || isFiltered) && (
    <ListBar filter={filter} order={outcome ? undefined : order} onOrder={setOrder} />
  );
  return (
    <>
      {!state.trusted && (
        <Notice tone="warning" title="Restricted Mode">
          Saved runs can be opened, but running a program needs your trust.{' '}
          <Link onClick={onCommand('manageTrust')}>Manage trust</Link>
        </Notice>
      )}
      {run && <RunBar run={run} runs={state.runs} />}
      {!run && state.runs.length > 0 && (
        <div class="run-bar">
          <RunPicker runs={state.runs} />
        </div>
      )}
      {run?.optimization && <Optimization view={run.optimization}>{listBar}</Optimization>}
      {state.audit && <Audit view={state.audit} run={run} />}
      {listed > 0 && (!run || (isAboutOthers && !isLive(run.status))) && (
        <Start programs={state.programs}>Run your program to see figures.</Start>
      )}
      {!isAboutOthers && wasInVain(state) && <Start programs={state.programs}>Run it again, or in another way.</Start>}
      {!outcome && listBar}
      <FunctionList views={functions} order={order} run={isAboutOthers || isUnjoined ? undefined : run} />
      {run?.suggest && (
        <Suggestions run={run} isEmpty={suggestions.length === 0 && !isFiltered} anyChosen={functions.length > 0}>
          <FunctionList views={suggestions} order={order} run={run} suggested />
        </Suggestions>
      )}
      <PassedOver {...passedOver} open={isFiltered} />
      {isFiltered && matching === 0 && <p class="run-notes muted">No function matches the filter.</p>}
      {run?.notes.length ? (
        <div class="run-notes">
          <Notes notes={run.notes} />
        </div>
      ) : null}
      {listed === 0 && !state.audit && !run?.suggest && !run?.optimization && <Welcome />}
    </>
  );
}
