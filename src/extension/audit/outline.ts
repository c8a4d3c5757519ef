// The analysis thread's tasks for existing caches.
import type { Node } from '@babel/types';
import { shownName } from '../../libraries';
import { existingCaches, sizeEdit, type ExistingCache } from '../../source/caches';
import type { TextEdit } from '../../source/caches/size';
import { readText } from '../../source/encoding';
import { parseSource } from '../../source/parse';

export interface Span {
  start: number;
  end: number;
}

export interface OutlinedCache {
  name: string;
  line: number;
  library: string;
  /** The name that holds it, or else the call that makes it. */
  label: Span;
  /** What a click on this cache may land on: where it is made, looked up and stored into. */
  spans: Span[];
  isResizable: boolean;
  /** Its size, where that is written as a number. */
  size?: number;
}

const spanOf = ({ start, end }: Node): Span => ({ start: start!, end: end! });

function outlined(cache: ExistingCache, text: string): OutlinedCache {
  const { info, place, holder, call, consultations } = cache;
  const label = spanOf(holder?.target.node ?? call?.node.callee ?? place.node);
  const accesses = consultations.flatMap(({ lookup, stores }) => [lookup, ...stores.map(({ access }) => access)]);
  const edit = sizeEdit(cache, 1);
  const written = edit && text.slice(edit.start, edit.end).replaceAll('_', '');
  return {
    ...{ name: info.name, line: info.line, library: shownName(info.library), label },
    spans: [label, spanOf(place.node), ...accesses.map(({ path }) => spanOf(path.node))],
    isResizable: edit !== undefined,
    size: Number(written) || undefined,
  };
}

/** `undefined` if the file is gone, or does not parse. */
export function outlineCaches(file: string, unsaved?: string): OutlinedCache[] | undefined {
  try {
    const text = unsaved ?? readText(file);
    return existingCaches(parseSource(text, file), text).map((cache) => outlined(cache, text));
  } catch {
    return undefined;
  }
}

/** One edit for each of `sizes`, or `undefined` where the source has no number to change. */
export function sizeEdits(file: string, text: string, sizes: [name: string, size: number][]): (TextEdit | undefined)[] {
  const caches = existingCaches(parseSource(text, file), text);
  return sizes.map(([name, size]) => {
    const cache = caches.find(({ info }) => info.name === name);
    return cache && sizeEdit(cache, size);
  });
}
