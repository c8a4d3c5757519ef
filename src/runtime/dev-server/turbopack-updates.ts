// Turbopack sends a changed module's code inside the messages of its own WebSocket, so no response carries it.
import { parseMap, type RawMap } from '../loader/source-map';
import type { Script } from './scripts';

interface ModuleEntry {
  code: string;
  url: string;
  map?: string | null;
}

type Rewrite = (code: string, url: string, map: RawMap | undefined) => Script | undefined;

function isEntry(value: unknown): value is ModuleEntry {
  const entry = value as Partial<ModuleEntry> | null;
  return typeof entry?.code === 'string' && typeof entry.url === 'string';
}

/** Gives `undefined` for a message that should be sent as it is. */
export function rewriteTurbopackUpdate(message: string, rewrite: Rewrite): string | undefined {
  if (!message.includes('"turbopack-message"')) return undefined;
  let isChanged = false;
  const update = JSON.parse(message, (_, value: unknown) => {
    if (!isEntry(value)) return value;
    const script = rewrite(value.code, value.url, value.map ? parseMap(value.map) : undefined);
    if (!script) return value;
    isChanged = true;
    return { ...value, code: script.code, map: script.map && JSON.stringify(script.map) };
  });
  return isChanged ? JSON.stringify(update) : undefined;
}
