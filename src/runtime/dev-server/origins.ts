import type { IncomingMessage } from 'node:http';
import type { TLSSocket } from 'node:tls';
import type { JournalEntry } from '../../protocol/journal';
import type { PlanFile } from '../loader/plan';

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

/** A proxy in front may have changed the host, to one of this machine or to the page's own. */
function noteOn(origin: string, request: IncomingMessage): JournalEntry {
  const hostname = parsed(serverOrigin(request))?.hostname ?? '';
  const isUsual = LOOPBACK.test(hostname) || hostname === parsed(origin)?.hostname;
  return { kind: 'page', origin, server: isUsual ? '' : hostname };
}

/**
 * The pages that were served probes. Only they get the runtime, which holds the run's token, and may use the channel.
 * So the server's own check of a host counts for those too, although it never sees their requests.
 */
export class Origins {
  private readonly served = new Set<string>();

  constructor(private readonly planFile: PlanFile) {}

  add(origin: string, request: IncomingMessage): void {
    const note = noteOn(origin, request);
    if (this.served.size >= MAX_ORIGINS || this.served.has(JSON.stringify(note))) return;
    this.served.add(JSON.stringify(note));
    this.planFile.note(note);
  }

  admits(origin: string | undefined, request: IncomingMessage): origin is string {
    if (origin === undefined) return false;
    const note = noteOn(origin, request);
    // Another process of the run may have rewritten the script, behind this one.
    if (!this.served.has(JSON.stringify(note)) && this.planFile.hasNote(note)) this.served.add(JSON.stringify(note));
    return this.served.has(JSON.stringify(note));
  }
}
