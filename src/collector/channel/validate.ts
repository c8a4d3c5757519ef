// What processes send is checked before it is used.
import * as v from 'valibot';
import { threadMessageSchema, type ThreadMessage } from '../../protocol/messages';
import { ChannelError } from './frames';

export function decode<T>(schema: v.GenericSchema<unknown, T>, json: string): T | undefined {
  try {
    return v.parse(schema, JSON.parse(json));
  } catch {
    return undefined;
  }
}

export function decodeMessage(json: string): ThreadMessage {
  const message = decode(threadMessageSchema, json);
  if (!message) throw new ChannelError('a message was not valid');
  return message;
}
