import { get as getPlain, type IncomingMessage } from 'node:http';
import { get as getSecure } from 'node:https';
import { text } from 'node:stream/consumers';
import type { TLSSocket } from 'node:tls';

const PATIENCE_MS = 20_000;

/** Asks the server that got `request` for another of its files. Bundlers keep their source maps only in memory. */
export function fetchFrom({ socket, headers }: IncomingMessage, url: URL): Promise<string | undefined> {
  const options = {
    host: socket.localAddress,
    port: socket.localPort,
    path: url.pathname + url.search,
    headers: { host: url.host, cookie: headers.cookie ?? '', authorization: headers.authorization ?? '' },
    agent: false,
    // It is this process's own port, and its certificate is mostly self-signed.
    rejectUnauthorized: false,
    signal: AbortSignal.timeout(PATIENCE_MS),
  };
  return new Promise((resolve) => {
    if (!options.port) return resolve(undefined);
    const get = (socket as TLSSocket).encrypted ? getSecure : getPlain;
    get(options, (response) => {
      text(response).then(
        (body) => resolve(response.statusCode === 200 ? body : undefined),
        () => resolve(undefined),
      );
    }).on('error', () => resolve(undefined));
  });
}
