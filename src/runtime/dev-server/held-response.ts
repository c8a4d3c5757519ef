import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { types } from 'node:util';

type Callback = () => void;
type Headers = OutgoingHttpHeaders | (string | string[])[];

/** A larger script is passed on as it is. */
const MAX_SCRIPT_BYTES = 64 << 20;
/** These describe the body that the server wrote. */
const STALE_HEADERS = [
  'etag',
  'last-modified',
  'expires',
  'content-md5',
  'transfer-encoding',
  'sourcemap',
  'x-sourcemap',
];

function isPlainScript(response: ServerResponse): boolean {
  const encoding = response.getHeader('content-encoding') ?? 'identity';
  const type = String(response.getHeader('content-type'));
  return response.statusCode === 200 && encoding === 'identity' && /\b(java|ecma)script\b/i.test(type);
}

function setHeaders(response: ServerResponse, headers: Headers): void {
  if (!Array.isArray(headers)) {
    for (const [name, value] of Object.entries(headers)) if (value !== undefined) response.setHeader(name, value);
    return;
  }
  const flat = Array.isArray(headers[0]) ? headers.flat() : headers;
  for (let index = 0; index < flat.length; index += 2) response.removeHeader(flat[index] as string);
  for (let index = 0; index < flat.length; index += 2) response.appendHeader(flat[index] as string, flat[index + 1]);
}

/**
 * Holds a response back if it turns out to be a script, and sends what `rewrite` makes of its body.
 * Where that gives nothing, and for any other response, the browser gets what the server wrote.
 */
export function holdScript(response: ServerResponse, rewrite: (body: Buffer) => Promise<string | undefined>): void {
  const { writeHead, write, end, flushHeaders } = response;
  let state: 'undecided' | 'holding' | 'ended' | 'passing' = 'undecided';
  const chunks: Buffer[] = [];
  let bytes = 0;

  // Middleware wraps these methods in its turn, and expects the first write to pass through its `writeHead`.
  function decide(): void {
    if (state === 'undecided') response.writeHead(response.statusCode);
  }

  function hold(chunk: unknown, encoding: unknown): void {
    if (typeof chunk === 'string') {
      chunks.push(Buffer.from(chunk, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8'));
    } else if (types.isUint8Array(chunk)) chunks.push(Buffer.from(chunk));
    else return;
    bytes += chunks.at(-1)!.length;
  }

  function pass(): void {
    state = 'passing';
    for (const name of ['headersSent', 'writableEnded']) Reflect.deleteProperty(response, name);
    Reflect.apply(writeHead, response, [response.statusCode]);
  }

  function finish(body: Buffer, script: string | undefined, callback?: Callback): void {
    const sent = script === undefined ? body : Buffer.from(script);
    if (script !== undefined) {
      for (const name of STALE_HEADERS) response.removeHeader(name);
      response.setHeader('content-type', 'text/javascript; charset=utf-8');
      response.setHeader('cache-control', 'no-store');
    }
    if (!response.hasHeader('transfer-encoding')) response.setHeader('content-length', sent.length);
    pass();
    Reflect.apply(end, response, [sent, callback]);
  }

  const pretend = (name: string): unknown => Object.defineProperty(response, name, { value: true, configurable: true });
  Object.assign(response, {
    writeHead(...values: [status: number, ...rest: unknown[]]) {
      if (state === 'passing') return Reflect.apply(writeHead, response, values);
      if (state !== 'undecided') return response;
      const [status, ...rest] = values;
      response.statusCode = status;
      if (typeof rest[0] === 'string') response.statusMessage = rest[0];
      setHeaders(response, (rest.find((value) => typeof value === 'object') ?? {}) as Headers);
      if (!isPlainScript(response)) pass();
      else {
        state = 'holding';
        pretend('headersSent');
      }
      return response;
    },
    flushHeaders() {
      decide();
      if (state === 'passing') flushHeaders?.call(response);
    },
    write(...values: unknown[]) {
      decide();
      if (state === 'holding' && bytes > MAX_SCRIPT_BYTES) {
        pass();
        Reflect.apply(write, response, [Buffer.concat(chunks.splice(0))]);
      }
      if (state === 'passing') return Reflect.apply(write, response, values);
      if (state === 'holding') hold(values[0], values[1]);
      if (typeof values.at(-1) === 'function') process.nextTick(values.at(-1) as Callback);
      return true;
    },
    end(...values: unknown[]) {
      if (state === 'undecided' && !isPlainScript(response)) state = 'passing';
      decide();
      if (state === 'passing') return Reflect.apply(end, response, values);
      if (state === 'ended') return response;
      state = 'ended';
      pretend('writableEnded');
      hold(values[0], values[1]);
      const body = Buffer.concat(chunks.splice(0));
      const callback = values.find((value) => typeof value === 'function') as Callback | undefined;
      void rewrite(body)
        .catch(() => undefined)
        .then((script) => finish(body, script, callback))
        .catch(() => response.destroy());
      return response;
    },
  });
}
