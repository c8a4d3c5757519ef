import type { ComponentChildren, VNode } from 'preact';
import { plural } from '../../present/format';
import type { RunView } from '../../protocol/panel';
import { onCommand } from '../host';
import { isLive } from '../run-bar';
import { Button, Notice } from '../widgets';

interface Props {
  run: RunView;
  isEmpty: boolean;
  anyChosen: boolean;
  children: ComponentChildren;
}

function NoSuggestions({ run, anyChosen }: Pick<Props, 'run' | 'anyChosen'>): VNode {
  if (isLive(run.status) || run.status === 'waiting') {
    return <p class="muted">Nothing stands out yet. Put your program through its usual work.</p>;
  }
  if (run.profiled === 0) {
    return (
      <Notice tone="warning" title="No function of the workspace ran">
        <p>
          Check that the program starts, that compiled code has source maps, and that{' '}
          <code>memoscope.suggest.exclude</code> does not hide your files.
        </p>
        <Button primary onClick={onCommand('suggest')}>
          Choose Another Program…
        </Button>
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

export function Suggestions({ run, isEmpty, anyChosen, children }: Props): VNode {
  return (
    <div class="suggestions">
      <h2>
        Suggestions <span class="muted">{plural(run.profiled, 'function')} profiled</span>
      </h2>
      {isEmpty ? <NoSuggestions run={run} anyChosen={anyChosen} /> : children}
    </div>
  );
}
