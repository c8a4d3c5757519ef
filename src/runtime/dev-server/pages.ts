// Loaded when a browser first asks a server of the run for a script.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { RUNTIME_PATH } from '../../protocol/page';
import type { Plan } from '../../protocol/plan';
import { attempt, log } from '../loader/log';
import type { RawMap } from '../loader/source-map';
import type { Transformer } from '../loader/transform';
import { PageChannel } from './channel';
import { isCollectorAlive } from './collector-alive';
import { holdScript } from './held-response';
import { Origins, pageOrigin, serverOrigin } from './origins';
import { PageRuntime } from './page-runtime';
import { fetchFrom } from './self-request';
import { Scripts, withInlineMap, type Script } from './scripts';
import { rewriteTextFrames } from './text-frames';
import { rewriteTurbopackUpdate } from './turbopack-updates';

/** Vite's pages begin with it. The runtime comes along, to see the proxies that are made before any probe runs. */
const VITE_CLIENT = /\/@vite\/client$/;
const MAX_UNCHANGED = 50_000;

function dropHeaders(request: IncomingMessage, names: string[]): void {
  for (const name of names) delete request.headers[name];
  // A proxy may pass these on instead.
  const { rawHeaders } = request;
  for (let index = rawHeaders.length - 2; index >= 0; index -= 2) {
    if (names.includes(rawHeaders[index].toLowerCase())) rawHeaders.splice(index, 2);
  }
}

/** Puts probes into the scripts that this process serves, and answers the requests that those probes make. */
export class Pages {
  readonly channel: PageChannel;
  private readonly origins: Origins;
  private readonly runtime = new PageRuntime();
  private readonly scripts: Scripts;
  /** The URL and ETag of each script that had nothing wanted in it, under one plan. */
  private unchanged = { plan: undefined as Plan | undefined, versions: new Set<string>() };

  constructor(private readonly transformer: Transformer) {
    this.origins = new Origins(transformer.planFile);
    this.channel = new PageChannel(transformer.planFile, this.origins);
    this.scripts = new Scripts(transformer);
  }

  watchScript(request: IncomingMessage, response: ServerResponse): void {
    const plan = this.transformer.planFile.read();
    const [page, server] = [pageOrigin(request), serverOrigin(request)];
    if (!plan || !page || !server) return log(request.url!, 'asked for by a page of another site');
    const url = new URL(request.url!, server);
    if (!this.transformer.reaches(url.pathname)) return;
    if (this.unchanged.plan !== plan) this.unchanged = { plan, versions: new Set() };
    const { versions } = this.unchanged;
    // The browser may have kept the script from a run without probes.
    const isKnown = versions.has(`${url} ${request.headers['if-none-match']}`);
    dropHeaders(request, ['accept-encoding', ...(isKnown ? [] : ['if-none-match', 'if-modified-since'])]);

    const origin = request.headers['sec-fetch-site'] === 'same-origin' ? page : server;
    holdScript(response, async (body) => {
      if (!(await isCollectorAlive(plan))) return undefined;
      const code = body.toString();
      const script = VITE_CLIENT.test(url.pathname)
        ? { code }
        : await this.scripts.rewrite(code, url, (other) => fetchFrom(request, other));
      if (!script) {
        if (versions.size < MAX_UNCHANGED) versions.add(`${url} ${response.getHeader('etag') ?? ''}`);
        return undefined;
      }
      this.origins.add(page, request);
      const mayBeModule = request.headers['sec-fetch-mode'] !== 'no-cors';
      return withInlineMap(this.runtime.addTo(script, plan, new URL(origin + url.pathname), mayBeModule));
    });
  }

  /** `request` asks for the WebSocket by which Next sends hot updates. */
  watchUpdates(request: IncomingMessage, socket: Socket): void {
    // A browser says nothing of a WebSocket's site but its origin.
    const [page, server] = [request.headers.origin, serverOrigin(request)];
    if (!server || (page !== server && !this.origins.admits(page, request))) return;
    const rewriteModule = (code: string, path: string, map: RawMap | undefined): Script | undefined => {
      const plan = this.transformer.planFile.read();
      const script = plan && map && this.scripts.rewriteWith(code, new URL(path, server), map, { isEvaluated: true });
      if (!script) return undefined;
      this.origins.add(page!, request);
      return this.runtime.addTo(script, plan, new URL(page!), false);
    };
    rewriteTextFrames(socket, (message) =>
      attempt('a hot update', () => rewriteTurbopackUpdate(message, rewriteModule)),
    );
  }

  answer(request: IncomingMessage, response: ServerResponse): void {
    response.setHeader('cache-control', 'no-store');
    if (request.url!.endsWith(RUNTIME_PATH)) return this.serveRuntime(request, response);
    // Node hands a WebSocket's request to a server without a listener for them as an ordinary one.
    this.channel.post(request, response).catch(() => response.destroy());
  }

  private serveRuntime(request: IncomingMessage, response: ServerResponse): void {
    const plan = this.transformer.planFile.read();
    const page = pageOrigin(request);
    const isSameOrigin = request.headers['sec-fetch-site'] === 'same-origin';
    if (!plan || !this.origins.admits(page, request)) return void response.writeHead(403).end();
    response.writeHead(200, { 'content-type': 'text/javascript; charset=utf-8', 'access-control-allow-origin': page });
    const origin = isSameOrigin ? page : serverOrigin(request)!;
    response.end(this.runtime.asModule(plan, origin + request.url!.slice(0, -RUNTIME_PATH.length)));
  }
}
