import type { VNode } from 'preact';
import { isUnsafe } from '../../present/safety';
import type { FunctionView } from '../../protocol/panel';
import { sameCache } from '../../protocol/settings';
import { onFunctionCommand } from '../host';
import { Button } from '../widgets';

export function Actions({ view }: { view: FunctionView }): VNode {
  const { id, target, applied, report, safety, comparison } = view;
  const recommendation = report?.recommendation;
  const advised = recommendation?.worthwhile && !isUnsafe(safety);
  const upToDate = target && applied && sameCache(applied, target) && !view.hasOtherCode;
  return (
    <div class="buttons">
      {!target && (
        <Button primary={advised} onClick={onFunctionCommand(id, 'memoize')}>
          Try It
        </Button>
      )}
      <Button
        primary={target && advised && !upToDate}
        disabled={upToDate}
        title={upToDate ? 'The source has these settings' : 'Preview the cache in your source'}
        onClick={onFunctionCommand(id, 'apply')}
      >
        {applied ? 'Update Source' : target ? 'Apply Memoization' : 'Apply'}
      </Button>
      {applied ? (
        <Button onClick={onFunctionCommand(id, 'remove')}>Remove Memoization</Button>
      ) : (
        <Button
          disabled={comparison?.status === 'running'}
          title="Time the program with and without this cache"
          onClick={onFunctionCommand(id, 'compare')}
        >
          Compare
        </Button>
      )}
      {!target && <Button onClick={onFunctionCommand(id, 'observe')}>Observe</Button>}
    </div>
  );
}
