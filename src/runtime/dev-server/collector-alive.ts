import { connect } from 'node:net';
import type { Plan } from '../../protocol/plan';

/** A server may outlive its run, as it does when the editor's window is reloaded. A timed run has no collector. */
export function isCollectorAlive({ socket, unrecorded }: Plan): Promise<boolean> {
  if (unrecorded) return Promise.resolve(true);
  return new Promise((resolve) => {
    const connection = connect(socket, () => {
      connection.destroy();
      resolve(true);
    });
    // Any other error is that of a collector with too many callers at once.
    connection.on('error', ({ code }: NodeJS.ErrnoException) => resolve(code !== 'ENOENT' && code !== 'ECONNREFUSED'));
  });
}
