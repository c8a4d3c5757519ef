// Rewrites one large file: a request comes in on stdin, and the answer goes out on stdout.
import { buffer } from 'node:stream/consumers';
import { deserialize, serialize } from 'node:v8';
import type { instrument } from '../../instrument';
import type { Rewritten } from '../../instrument/request';

export type Answer = { rewritten: Rewritten } | { error: string };

function answer(request: Buffer): Answer {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const rewriter = require(`${__dirname}/rewriter.js`) as { instrument: typeof instrument };
  try {
    return { rewritten: rewriter.instrument(deserialize(request)) };
  } catch (error) {
    return { error: (error as Error).message };
  }
}

void buffer(process.stdin).then((request) => process.stdout.write(serialize(answer(request))));
