// The analysis thread's tasks for existing caches.
import type { Node } from '@babel/types';
import { shownName } from '../../libraries';
import { formatCount } from '../../present/format';
import type { FunctionReport } from '../../protocol/report';
import { existingCaches, sizeEdit, type ExistingCache } from '../../source/caches';
import { fixFor, type Fix } from '../../source/caches/fixes';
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
  /** The same, as the lines and columns from 0 of its start and its end. A closed file has no offsets. */
  range: [number, number, number, number];
  digest?: string;
  /** What a click on this cache may land on: where it is made, looked up and stored into. */
  spans: Span[];
  /** Its size, where that is written as a number. */
  size?: number;
}

const spanOf = ({ start, end }: Node): Span => ({ start: start!, end: end! });

function outlined(cache: ExistingCache, text: string): OutlinedCache {
  const { info, place, holder, call, field, consultations } = cache;
  const named = holder?.target.node ?? field?.target ?? call?.node.callee ?? place.node;
  const [label, { start, end }] = [spanOf(named), named.loc!];
  const accesses = consultations.flatMap(({ lookup, stores }) => [lookup, ...stores.map(({ access }) => access)]);
  const edit = sizeEdit(cache, 1);
  const written = edit && text.slice(edit.start, edit.end).replaceAll('_', '');
  return {
    ...{ name: info.name, line: info.line, library: shownName(info.library), label },
    spans: [label, spanOf(place.node), ...accesses.map(({ path }) => spanOf(path.node))],
    range: [start.line - 1, start.column, end.line - 1, end.column],
    digest: info.digest,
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

type Audited = Pick<FunctionReport, 'name' | 'digest'>;

/** None if its source has changed since the run. */
function audited(caches: ExistingCache[], { name, digest }: Audited): ExistingCache | undefined {
  return caches.find(({ info }) => info.name === name && info.digest === digest);
}

/** One edit for each of `sizes`, or `undefined` where the source has no number to change. */
export function sizeEdits(
  file: string,
  text: string,
  sizes: [cache: Audited, size: number][],
): (TextEdit | undefined)[] {
  const caches = existingCaches(parseSource(text, file), text);
  return sizes.map(([report, size]) => {
    const cache = audited(caches, report);
    return cache && sizeEdit(cache, size);
  });
}

/** The quick fixes for a cache's warnings, each with the kind that it mends. */
export function quickFixes(file: string, text: string, report: FunctionReport): (Fix & { kind: string })[] {
  const cache = audited(existingCaches(parseSource(text, file), text), report);
  if (!cache) return [];
  return (report.warnings ?? []).flatMap((warning) => {
    const { kind, size } = warning;
    const edit = size && report.resizable && sizeEdit(cache, size);
    const fix = edit
      ? { title: `Set the size of ${report.name} to ${formatCount(size)}`, edits: [edit] }
      : fixFor(cache, report, warning, text);
    return fix ? { ...fix, kind } : [];
  });
}
