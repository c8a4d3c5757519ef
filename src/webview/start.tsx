import type { VNode } from 'preact';
import type { PanelState } from '../protocol/panel';
import { onCommand, send } from './host';
import { Button, Link } from './widgets';

/** What the panel leads with once a function is chosen and nothing has run. */
export function Start({ programs }: Pick<PanelState, 'programs'>): VNode {
  return (
    <div class="start">
      <p>Run your program to see figures.</p>
      <div class="buttons">
        {programs.map(({ id, label, description, icon }, index) => (
          <Button
            key={id}
            primary={index === 0}
            icon={icon}
            title={description}
            onClick={() => send({ kind: 'runProgram', id })}
          >
            {label}
          </Button>
        ))}
        <Link onClick={onCommand('run')}>Something else…</Link>
      </div>
    </div>
  );
}
