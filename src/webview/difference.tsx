import type { VNode } from 'preact';
import { differenceRows } from '../present/difference';
import type { DifferenceView } from '../protocol/panel';
import type { FunctionReport } from '../protocol/report';
import { onCommand } from './host';
import { IconButton, Notes, Table } from './widgets';

function rows(before?: FunctionReport, after?: FunctionReport): (string | VNode)[][] {
  return differenceRows(before, after).map(([label, first, second]) => [
    label,
    first,
    first === second ? second : <strong class="changed">{second}</strong>,
  ]);
}

function caveats(report?: FunctionReport): string[] {
  return [...(report?.problem ? [report.problem.message] : []), ...(report?.notes ?? [])];
}

export function Difference({ difference }: { difference: DifferenceView }): VNode {
  return (
    <div class="difference">
      <div class="difference-head">
        <h2>Two runs compared</h2>
        <IconButton icon="close" label="Close Comparison" onClick={onCommand('closeDifference')} />
      </div>
      <p class="muted">Before: {difference.before}</p>
      <p class="muted">After: {difference.after}</p>
      {difference.functions.length === 0 && <p>Neither run has a function. Choose two other runs.</p>}
      {difference.functions.map(({ name, file, before, after }) => (
        <div class="section" key={`${file}#${name}`}>
          <h3 class="name">{name}</h3>
          <p class="muted">
            {file}
            {!before && ', only after'}
            {!after && ', only before'}
          </p>
          <Table label={`${name} in both runs`} columns={['Figure', 'Before', 'After']} rows={rows(before, after)} />
          <Notes notes={[...new Set([before, after].flatMap(caveats))]} />
        </div>
      ))}
    </div>
  );
}
