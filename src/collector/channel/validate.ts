// What processes send is checked before it is used.
import * as v from 'valibot';
import { FINDINGS, type ThreadMessage } from '../../protocol/events';
import { ChannelError } from './frames';

const amount = v.pipe(v.number(), v.finite(), v.minValue(0));
const whole = v.pipe(amount, v.integer());
const text = v.string();

const info = v.object({
  file: text,
  name: text,
  line: whole,
  labels: v.array(text),
  isAsync: v.boolean(),
  asyncInSource: v.boolean(),
});

const sample = v.object({
  calls: whole,
  keyLength: amount,
  outcomes: v.object({ calls: whole, distinct: whole }),
  arguments: v.array(v.object({ label: text, objects: whole, identities: whole, contents: whole })),
  bytes: v.object({ text: amount, objects: amount, structural: amount, result: amount }),
});

const threadMessage = v.variant('kind', [
  v.object({ kind: v.literal('preview'), probe: whole, text }),
  v.object({ kind: v.literal('hello'), origin: v.number(), revision: whole }),
  v.object({ kind: v.literal('function'), probe: whole, info }),
  v.object({ kind: v.literal('applied'), revision: whole }),
  v.object({ kind: v.literal('sample'), probe: whole, sample }),
  v.object({
    kind: v.literal('finding'),
    probe: whole,
    finding: v.picklist(FINDINGS),
    label: text,
    example: v.optional(text),
  }),
  v.object({ kind: v.literal('gap') }),
  v.object({ kind: v.literal('flushed') }),
]);

export function decode<T>(schema: v.GenericSchema<unknown, T>, json: string): T | undefined {
  try {
    return v.parse(schema, JSON.parse(json));
  } catch {
    return undefined;
  }
}

export function decodeMessage(json: string): ThreadMessage {
  const message = decode(threadMessage, json);
  if (!message) throw new ChannelError('a message was not valid');
  return message;
}
