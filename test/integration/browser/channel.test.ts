import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { CHANNEL_PATH, MAX_PIECE_BYTES, PIECE_HEADER_BYTES, RUNTIME_PATH } from '../../../src/protocol/page';
import { target } from '../../support/engine';
import { DevServer, STATIC_SERVER, useWebProjects } from '../../support/pages';

const AS_SCRIPT = { 'sec-fetch-dest': 'script', 'sec-fetch-site': 'same-origin', 'sec-fetch-mode': 'cors' };
const ELSEWHERE = 'https://elsewhere.example';

describe("a dev server's channel", () => {
  const project = useWebProjects();
  let root: string, server: DevServer, origin: string, token: string;
  let threads = 0;

  async function ask(path: string, headers: Record<string, string | number>, body?: Buffer) {
    const sent = request(origin + path, { method: body ? 'POST' : 'GET', headers, agent: false }).end(body);
    const [response] = (await once(sent, 'response')) as [IncomingMessage];
    return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
  }
  const channel = (given = token) => `${CHANNEL_PATH}?token=${given}&thread=${++threads}`;
  const emptyPiece = Buffer.alloc(PIECE_HEADER_BYTES);

  before(async () => {
    root = project({
      // Node takes WebSockets only on a server that listens for them.
      'server.js': `${STATIC_SERVER}\nserver.on('upgrade', () => {});`,
      'main.js': 'export const square = (n) => n * n;',
      'legacy.js': Buffer.from('var word = "caf\xe9";', 'latin1'),
      'data.bin': Buffer.from([0, 255, 128]),
    });
    server = await DevServer.start(root, { args: ['server.js'], targets: [target(root, 'square')] });
    origin = new URL(server.url).origin;
    await ask('/main.js', AS_SCRIPT);
    token = /"token":"(\w+)"/.exec(String((await ask(RUNTIME_PATH, AS_SCRIPT)).body))![1];
  });
  after(DevServer.stopAll);

  it('rewrites only a chosen script that the page itself asks for', async () => {
    assert.match(String((await ask('/main.js', AS_SCRIPT)).body), /__memoscope__/);
    const foreign = { ...AS_SCRIPT, 'sec-fetch-site': 'cross-site', referer: `${ELSEWHERE}/` };
    for (const [name, headers] of [
      ['main.js', {}],
      ['main.js', foreign],
      ['legacy.js', AS_SCRIPT],
      ['data.bin', AS_SCRIPT],
    ] as const) {
      assert.deepEqual((await ask(`/${name}`, headers)).body, readFileSync(join(root, name)), name);
    }
    assert.equal((await ask(RUNTIME_PATH, foreign)).status, 403);
  });

  it("admits only the page's origin with the run's token", async () => {
    assert.equal((await ask(channel(), { origin }, emptyPiece)).status, 200);
    for (const [given, from] of [
      ['wrong', origin],
      [token, ELSEWHERE],
    ]) {
      assert.equal((await ask(channel(given), { origin: from }, emptyPiece)).status, 403);
      const [error] = await once(new WebSocket(origin + channel(given), { origin: from }), 'error');
      assert.match(error.message, /403/);
    }
  });

  it('gives the token and the channel to no host that was not served a script', async () => {
    const host = 'other.test';
    for (const named of [{}, { referer: `${origin}/` }]) {
      assert.equal((await ask(RUNTIME_PATH, { ...AS_SCRIPT, host, ...named })).status, 403);
    }
    for (const from of [origin, `http://${host}`]) {
      assert.equal((await ask(channel(), { host, origin: from }, emptyPiece)).status, 403);
    }
  });

  it('refuses a piece that is malformed or too large, and serves on', async () => {
    for (const piece of [Buffer.alloc(3), Buffer.alloc(PIECE_HEADER_BYTES + 5), Buffer.alloc(24, 0xff)]) {
      assert.equal((await ask(channel(), { origin }, piece)).status, 400);
    }
    const socket = new WebSocket(origin + channel(), { origin });
    await once(socket, 'open');
    socket.send(Buffer.alloc(MAX_PIECE_BYTES + 1));
    assert.equal((await once(socket, 'close'))[0], 1009);
    assert.equal((await ask(channel(), { origin }, emptyPiece)).status, 200);
  });
});
