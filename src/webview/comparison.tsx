import type { VNode } from 'preact';
import type { FunctionView } from '../protocol/panel';
import { Notice, Sentence } from './widgets';

export function Comparison({ comparison }: Pick<FunctionView, 'comparison'>): VNode {
  return (
    <div role="status">
      {comparison?.status === 'running' && <Notice tone="info">{comparison.progress}</Notice>}
      {comparison?.status === 'done' && (
        <Notice tone={comparison.good ? 'good' : 'warning'} title={comparison.headline}>
          {comparison.details.map((detail) => (
            <p>
              <Sentence text={detail} />
            </p>
          ))}
        </Notice>
      )}
    </div>
  );
}
