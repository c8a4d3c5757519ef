import { safetyLevel } from '../../present/safety';
import type { FunctionView } from '../../protocol/panel';
import { hitRateOf } from '../card/readings';

const SAFEST_FIRST = ['safe', 'verified', 'conditional', 'unknown', 'unsafe', undefined];

type Comparator = (a: FunctionView, b: FunctionView) => number;

function descending(read: (view: FunctionView) => number | undefined): Comparator {
  return (a, b) => (read(b) ?? -Number.MAX_VALUE) - (read(a) ?? -Number.MAX_VALUE);
}

export const ORDERS = {
  default: () => 0,
  saving: descending((view) => view.saving?.savedMs),
  'hit rate': descending(hitRateOf),
  safety: descending(({ safety }) => -SAFEST_FIRST.indexOf(safety && safetyLevel(safety))),
  name: (a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }),
} satisfies Record<string, Comparator>;

export type Order = keyof typeof ORDERS;

/** Puts `views` in the order of `ids`, with new ones last. */
export function inKnownOrder(views: FunctionView[], ids: string[]): FunctionView[] {
  const places = new Map(ids.map((id, place) => [id, place]));
  return views.toSorted((a, b) => (places.get(a.id) ?? ids.length) - (places.get(b.id) ?? ids.length));
}
