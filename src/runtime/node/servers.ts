// Any server of a run may be serving pages. This part is in the preload, and only tells a browser's requests for
// scripts from all the others, which it leaves alone. Its own requests and WebSockets need no port and pass a strict CSP.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Server, type Socket } from 'node:net';
import { PAGE_PATH } from '../../protocol/page';
import type { Pages } from '../dev-server/pages';
import { attempt } from '../loader/log';
import { wrapMethod } from './wrap';

const SCRIPT_DESTINATIONS = new Set(['script', 'worker', 'sharedworker']);
const NEXT_UPDATES = /\/_next\/(webpack-)?hmr\b/;

/** `loadPages` is called when the first browser comes. */
export function hookServers(loadPages: () => Pages): void {
  let pages: Pages | undefined;

  /** Gives whether the event is ours alone. */
  function take(server: Server, event: 'request' | 'upgrade', request: IncomingMessage, rest: unknown[]): boolean {
    const isOurs = request.url?.includes(PAGE_PATH) && request.url.split('?')[0].includes(PAGE_PATH);
    if (event === 'upgrade') {
      if (isOurs) (pages ??= loadPages()).channel.upgrade(server, request, rest[0] as Socket, rest[1] as Buffer);
      else if (NEXT_UPDATES.test(request.url!)) (pages ??= loadPages()).watchUpdates(request, rest[0] as Socket);
    } else if (isOurs) {
      (pages ??= loadPages()).answer(request, rest[0] as ServerResponse);
    } else if (request.method === 'GET' && SCRIPT_DESTINATIONS.has(request.headers['sec-fetch-dest'] as string)) {
      (pages ??= loadPages()).watchScript(request, rest[0] as ServerResponse);
    }
    return Boolean(isOurs);
  }

  // HTTPS and HTTP/2 servers descend from this class, and not from `http.Server`.
  const emitter = Object.getPrototypeOf(Server.prototype) as Server;
  Object.defineProperty(Server.prototype, 'emit', {
    writable: true,
    configurable: true,
    value: function emit(this: Server, ...values: [string, ...unknown[]]): boolean {
      const event = values[0];
      if (event === 'request' || event === 'upgrade') {
        const request = values[1] as IncomingMessage | undefined;
        if (request?.headers && attempt('serving a page', () => take(this, event, request, values.slice(2))))
          return true;
      }
      // It is looked up now, since `domain` and tracers replace it.
      return Reflect.apply(emitter.emit, this, values);
    },
  });
  wrapMethod(
    Server.prototype,
    'close',
    (close) =>
      function (...values) {
        // A server closes only when its connections have.
        pages?.channel.hangUp(this as Server);
        return close.apply(this, values);
      },
  );
}
