import * as v from 'valibot';
import {
  toPanelSchema,
  type FromPanel,
  type FunctionCommand,
  type PanelCommand,
  type PanelState,
} from '../protocol/panel';

declare function acquireVsCodeApi(): { postMessage(message: FromPanel): void };

const host = acquireVsCodeApi();

export function send(message: FromPanel): void {
  host.postMessage(message);
}

/** A click handler that asks for a command. */
export function onCommand(command: PanelCommand): () => void {
  return () => send({ kind: 'command', command });
}

export function onFunctionCommand(id: string, command: FunctionCommand): () => void {
  return () => send({ kind: 'function', id, command });
}

export function onState(draw: (state: PanelState) => void, refuse: (cause: string) => void): void {
  window.addEventListener('message', ({ data, origin }) => {
    if (origin !== window.origin) return;
    const result = v.safeParse(toPanelSchema, data);
    try {
      if (result.success) draw(result.output.state);
      else refuse(v.summarize([result.issues[0]]));
    } finally {
      send({ kind: 'drawn' });
    }
  });
  send({ kind: 'ready' });
}
