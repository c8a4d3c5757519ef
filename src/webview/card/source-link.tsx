import type { VNode } from 'preact';
import type { FunctionView } from '../../protocol/panel';
import { send } from '../host';
import { Link } from '../widgets';

export function SourceLink({ view: { id, file, line } }: { view: Pick<FunctionView, 'id' | 'file' | 'line'> }): VNode {
  return (
    <Link onClick={() => send({ kind: 'function', id, command: 'reveal' })}>{line ? `${file}:${line}` : file}</Link>
  );
}
