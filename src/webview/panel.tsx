import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { PanelState } from '../protocol/panel';
import { FunctionCard } from './card/card';
import { Difference } from './difference';
import { onCommand } from './host';
import { RunBar } from './run-bar';
import { Suggestions } from './suggestions';
import { Welcome } from './welcome';
import { Link, Notice } from './widgets';

/** `scrollIntoView` would also shift the editor's own frames around the panel. */
function scrollToFunction(id: string | undefined): void {
  const element = [...document.querySelectorAll<HTMLElement>('[data-function]')].find((e) => e.dataset.function === id);
  if (!element) return;
  const { top } = element.getBoundingClientRect();
  const covered = document.querySelector('.run-bar')?.clientHeight ?? 0;
  if (top < covered || top > innerHeight / 2) scrollBy(0, top - covered);
}

export function Panel({ state }: { state: PanelState }): VNode {
  const { run, functions, suggestions, difference, revealed } = state;
  useEffect(() => scrollToFunction(revealed?.id), [revealed?.request]);
  if (difference) return <Difference difference={difference} />;
  return (
    <>
      {!state.trusted && (
        <Notice tone="warning" title="Restricted Mode">
          Saved runs can be opened, but running a program needs your trust.{' '}
          <Link onClick={onCommand('manageTrust')}>Manage trust</Link>
        </Notice>
      )}
      {run || functions.length > 0 ? <RunBar state={state} /> : null}
      {functions.map((view) => (
        <FunctionCard key={view.id} view={view} status={run?.status} />
      ))}
      {run?.suggest && <Suggestions run={run} suggestions={suggestions} anyChosen={functions.length > 0} />}
      {functions.length === 0 && !run?.suggest && <Welcome />}
    </>
  );
}
