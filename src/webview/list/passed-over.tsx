import type { VNode } from 'preact';
import { formatCount, plural } from '../../present/format';
import { PASSED_OVER_LABELS } from '../../present/time';
import type { PanelState } from '../../protocol/panel';
import { onFunctionCommand } from '../host';
import { Fold, Link, Sentence } from '../widgets';

/** The functions that were profiled and not suggested, each with its reason. */
export function PassedOver({ total, first, open }: PanelState['passedOver'] & { open: boolean }): VNode | null {
  if (total === 0) return null;
  return (
    <div class="passed-over">
      <Fold key={open} title={`${plural(total, 'function')} not suggested`} open={open}>
        <ul>
          {first.map(({ id, name, file, line, calls, why, message }) => (
            <li key={id}>
              <span class="name">{name}</span> <span class="badge">{PASSED_OVER_LABELS[why]}</span>
              <p class="note">
                <Sentence text={message} />
              </p>
              <p class="note">
                {plural(calls, 'call')} · <Link onClick={onFunctionCommand(id, 'reveal')}>{`${file}:${line}`}</Link> ·{' '}
                <Link onClick={onFunctionCommand(id, 'observe')}>Observe</Link>
              </p>
            </li>
          ))}
        </ul>
        {total > first.length && (
          <p class="note">These are the {formatCount(first.length)} most called. Use the filter to look up another.</p>
        )}
      </Fold>
    </div>
  );
}
