import type { VNode } from 'preact';
import type { PanelState } from '../protocol/panel';
import { onCommand, send } from './host';
import { Button, Link } from './widgets';

/** What the panel leads with once a function is chosen, until a run has reached it. */
export function Start({ programs, children }: Pick<PanelState, 'programs'> & { children: string }): VNode {
  return (
    <div class="start">
      <p>{children}</p>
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
