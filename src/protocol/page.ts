// How a page, or one of its workers, talks to the dev server that relays its events to the collector.
import type { ProbeOptions } from './events';

/**
 * Requests below a folder of this name are answered by Memoscope, and the dev server never sees them. It may lie
 * anywhere, since a proxy in front may pass on only the paths of the scripts.
 */
export const PAGE_PATH = '/__memoscope__/';
export const RUNTIME_PATH = `${PAGE_PATH}runtime.js`;
/** Takes a WebSocket, and POST requests for what cannot wait for one. The query holds `token` and `thread`. */
export const CHANNEL_PATH = `${PAGE_PATH}channel`;

/** The code with which the dev server closes a WebSocket when the collector has hung up. */
export const RELAY_ENDED = 4000;

/**
 * A piece is a 64-bit float and whole records. The float counts the bytes of records that the thread has sent before,
 * so a piece may come by both routes, and is used once.
 */
export const PIECE_HEADER_BYTES = 8;
/** What a thread gathers before it has to send. */
export const PAGE_BUFFER_BYTES = 1 << 20;
/** What a thread may have sent without knowing that it has left the browser. */
export const MAX_UNSENT_BYTES = 4 * PAGE_BUFFER_BYTES;
export const MAX_PIECE_BYTES = PIECE_HEADER_BYTES + MAX_UNSENT_BYTES + PAGE_BUFFER_BYTES;

/** The part of a run's plan that a page gets. */
export interface PagePlan extends ProbeOptions {
  token: string;
  revision: number;
  suggest: boolean;
  unrecorded: boolean;
  /** The URL that precedes `PAGE_PATH`. */
  base: string;
}

/** The key under which the runtime's global holds a function that exchanges events and commands at once. */
export const EXCHANGE = 'exchange';

/** The key of a function that takes the last `Receipt`, and gives a `Parcel` as JSON. A debugger carries both. */
export const HAND_OVER = 'handOver';

/** The request that a paused page would make, if it could. */
export interface Parcel {
  url: string;
  origin: string;
  /** In Base64. */
  piece: string;
  /** The bytes of records so far, this piece's included. */
  upTo: number;
}

export interface Receipt {
  upTo: number;
  commands: string;
}
