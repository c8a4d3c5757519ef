// A paused page can use no socket and make no request, not even a synchronous one. So the editor fetches its events
// through the debugger, posts them to the dev server in its place, and brings back the commands.
import { once } from 'node:events';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import * as v from 'valibot';
import type * as vscode from 'vscode';
import { CHANNEL_PATH, HAND_OVER, type Parcel, type Receipt } from '../../protocol/page';
import { RUNTIME_GLOBAL } from '../../protocol/plan';
import { log } from '../notify';
import { localUrl } from './browser-launch';

const ROUND_MS = 300;
const PATIENCE_MS = 10_000;

const parcelSchema = v.object({ url: v.string(), origin: v.string(), piece: v.string(), upTo: v.number() });

async function handOver(session: vscode.DebugSession, receipt?: Receipt): Promise<Parcel | undefined> {
  const expression = `globalThis.${RUNTIME_GLOBAL}?.${HAND_OVER}?.(${JSON.stringify(receipt) ?? ''})`;
  // In other contexts js-debug cuts a long string short, or escapes it.
  const { result } = await session.customRequest('evaluate', { expression, context: 'copy' });
  const json = /\{.*\}/s.exec(result)?.[0];
  return json ? v.parse(parcelSchema, JSON.parse(json)) : undefined;
}

async function post({ url, origin, piece, upTo }: Parcel): Promise<Receipt> {
  const address = localUrl(url);
  if (!address?.pathname.endsWith(CHANNEL_PATH)) throw new Error('Its dev server has no loopback address.');
  const body = Buffer.from(piece, 'base64');
  const request = (address.protocol === 'https:' ? httpsRequest : httpRequest)(address, {
    method: 'POST',
    // Not every system resolves names below localhost.
    ...(address.hostname.endsWith('.localhost') && { hostname: 'localhost' }),
    headers: { origin, 'content-length': body.length },
    // A dev server's certificate is mostly its own work, and this one is on loopback.
    rejectUnauthorized: false,
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  const [response] = (await once(request.end(body), 'response')) as [IncomingMessage];
  if (response.statusCode !== 200) throw new Error(`Its dev server answered ${response.statusCode}.`);
  return { upTo, commands: await text(response) };
}

/** `canAnswer` is false while the dev server is paused too. */
export async function carryWhilePaused(
  session: vscode.DebugSession,
  isPaused: () => boolean,
  canAnswer: () => boolean,
): Promise<void> {
  try {
    let parcel = await handOver(session);
    while (parcel && isPaused()) {
      const receipt = canAnswer() ? await post(parcel) : undefined;
      if (!receipt?.commands) await sleep(ROUND_MS);
      parcel = await handOver(session, receipt);
    }
  } catch (error) {
    // The page keeps its events, and sends them itself when it goes on.
    if (isPaused()) log.warn(`A paused page's figures are not current. ${(error as Error).message}`);
  }
}
