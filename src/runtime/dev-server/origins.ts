import type { IncomingMessage } from 'node:http';
import type { TLSSocket } from 'node:tls';

const LOOPBACK = /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/;
const MAX_ORIGINS = 64;

function parsed(url: string | undefined): URL | undefined {
  return url && URL.canParse(url) ? new URL(url) : undefined;
}

/** The origin that a request was sent to, as the browser names it. */
export function serverOrigin({ headers, socket }: IncomingMessage): string | undefined {
  const scheme = (socket as TLSSocket).encrypted ? 'https' : 'http';
  return parsed(`${scheme}://${headers.host ?? headers[':authority']}`)?.origin;
}

/** The origin of the page that wants a script, if that page may have probes. */
export function pageOrigin(request: IncomingMessage): string | undefined {
  const { headers } = request;
  const named = parsed(headers.origin ?? headers.referer);
  // A proxy in front may have changed the host.
  if (headers['sec-fetch-site'] === 'same-origin') return named?.origin ?? serverOrigin(request);
  // A back end on another port may serve the page, and the dev server only its scripts.
  return named && LOOPBACK.test(named.hostname) ? named.origin : undefined;
}

/** The origins of the pages that were served probes. Only they may use the channel. */
export class Origins {
  private readonly served = new Set<string>();

  add(origin: string): void {
    if (this.served.size < MAX_ORIGINS) this.served.add(origin);
  }

  has(origin: string | undefined): origin is string {
    return origin !== undefined && this.served.has(origin);
  }
}
