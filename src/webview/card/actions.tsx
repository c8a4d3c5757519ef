import type { VNode } from 'preact';
import type { FunctionCommand, FunctionView } from '../../protocol/panel';
import { Comparison } from '../comparison';
import { send } from '../host';
import { Button } from '../widgets';

export function Actions({ view }: { view: FunctionView }): VNode {
  const { id, target, applied, report, safety, comparison } = view;
  const command = (name: FunctionCommand) => () => send({ kind: 'function', id, command: name });
  if (!target) {
    return (
      <div class="buttons">
        <Button onClick={command('memoize')}>Try It</Button>
      </div>
    );
  }
  const advised = report?.recommendation?.worthwhile && safety?.verdict !== 'unsafe';
  const upToDate =
    applied?.maxsize === target.maxsize && applied.key === target.key && applied.policy === target.policy;
  return (
    <div class="actions">
      <div class="buttons">
        <Button
          primary={advised && !upToDate}
          disabled={upToDate}
          title={upToDate ? 'The source has these settings' : 'Preview the cache in your source, with these settings'}
          onClick={command('apply')}
        >
          {applied ? 'Update Source' : 'Apply Memoization'}
        </Button>
        {applied ? (
          <Button onClick={command('remove')}>Remove Memoization</Button>
        ) : (
          <Button
            disabled={comparison?.status === 'running'}
            title="Time the program with and without this cache"
            onClick={command('compare')}
          >
            Compare
          </Button>
        )}
      </div>
      <Comparison comparison={comparison} />
    </div>
  );
}
