import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { FunctionView, RunView } from '../../protocol/panel';
import { FunctionCard } from '../card/card';
import { send } from '../host';
import { isLive } from '../run-bar';
import { Picker } from '../widgets';
import { inKnownOrder, ORDERS, type Order } from './order';

export function ListBar({
  filter,
  order,
  onOrder,
}: {
  filter: string;
  /** Absent for a list whose order is given. */
  order?: Order;
  onOrder(order: Order): void;
}): VNode {
  // The extension's copy lags behind the keys, so only its being cleared is taken over.
  const [typed, setTyped] = useState(filter);
  useEffect(() => void (filter === '' && setTyped('')), [filter]);
  const type = (text: string): void => {
    setTyped(text);
    send({ kind: 'filter', text });
  };
  return (
    <div class="list-bar">
      <input
        type="search"
        aria-label="Filter functions"
        placeholder="Filter by name or file"
        value={typed}
        onInput={(event) => type(event.currentTarget.value)}
      />
      {order && <Picker label="Sort" value={order} options={Object.keys(ORDERS) as Order[]} onPick={onOrder} />}
    </div>
  );
}

interface Props {
  views: FunctionView[];
  order: Order;
  run?: RunView;
  suggested?: boolean;
}

export function FunctionList({ views, order, run, suggested = false }: Props): VNode {
  const list = useRef<HTMLDivElement>(null);
  const shown = useRef({ order, ids: [] as string[] });
  // Live figures would otherwise move a row from under the pointer.
  const isHeld = isLive(run?.status) && shown.current.order === order && list.current?.matches(':hover, :focus-within');
  const sorted =
    isHeld && (suggested || order !== 'default')
      ? inKnownOrder(views, shown.current.ids)
      : views.toSorted(ORDERS[order]);
  shown.current = { order, ids: sorted.map(({ id }) => id) };
  return (
    <div class="list" ref={list}>
      {sorted.map((view) => (
        <FunctionCard
          key={view.id}
          view={view}
          suggested={suggested}
          status={run?.terminalTooOld ? undefined : run?.status}
        />
      ))}
    </div>
  );
}
