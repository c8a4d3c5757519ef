import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { MapSection } from '../../protocol/samples';
import { realPath } from '../../source/real-path';
import { attempt } from './log';

const fs = { existsSync, readFileSync };

export interface RawMap {
  version: 3;
  sources: (string | null)[];
  sourcesContent?: (string | null)[];
  sourceRoot?: string;
  names?: string[];
  mappings: string;
  /** Those of an index map, whose sources and names have been joined into the lists above. */
  parts?: MapSection[];
}

interface IndexMap {
  sections: { offset: { line: number; column: number }; map: RawMap }[];
}

export interface FoundMap {
  map: RawMap;
  /** What the sources are relative to. */
  folder: string;
  /** As the code's comment spells it. */
  url: string;
}

const KEYWORD = 'sourceMappingURL=';

function decoded(text: string): string {
  return attempt('decoding a path in a source map', () => decodeURIComponent(text)) ?? text;
}

/** Tools disagree on whether these are URLs or paths, which matters for `#`, `%` and spaces. */
function existingPath(folder: string, reference: string): string | undefined {
  const spellings = [reference, decoded(reference)];
  if (reference.startsWith('file:')) {
    spellings.push(...spellings.map((url) => url.replace(/^file:\/\/(\/(?=[a-z]:))?/i, '')));
    if (URL.canParse(reference) && !/%2f|%(?![\da-f]{2})/i.test(reference)) spellings.push(fileURLToPath(reference));
  }
  return spellings.map((spelling) => resolve(folder, spelling)).find((path) => fs.existsSync(path));
}

function joinSections({ sections }: IndexMap): RawMap {
  const joined = { version: 3, sources: [], sourcesContent: [], names: [], mappings: '', parts: [] } as Required<
    Omit<RawMap, 'sourceRoot'>
  >;
  for (const { offset, map } of sections) {
    joined.parts.push({ ...offset, source: joined.sources.length, name: joined.names.length, mappings: map.mappings });
    for (const [index, source] of map.sources.entries()) {
      joined.sources.push(source && map.sourceRoot ? `${map.sourceRoot.replace(/\/$/, '')}/${source}` : source);
      joined.sourcesContent.push(map.sourcesContent?.[index] ?? null);
    }
    for (const name of map.names ?? []) joined.names.push(name);
  }
  return joined;
}

/** Throws if the text is no source map. */
export function parseMap(text: string): RawMap {
  const parsed = JSON.parse(text.slice(text.indexOf('{')));
  const map = parsed.sections ? joinSections(parsed) : { ...parsed, parts: undefined };
  if (!Array.isArray(map.sources) || typeof map.mappings !== 'string') throw new Error('This is not a source map.');
  return map;
}

export function mappingsOf({ parts, mappings }: RawMap): MapSection[] {
  return parts ?? [{ line: 0, column: 0, source: 0, name: 0, mappings }];
}

/** The URL in the code's last `sourceMappingURL` comment. */
export function mapUrlOf(code: string): string | undefined {
  const keyword = code.lastIndexOf(KEYWORD);
  if (keyword < 4 || !/^\/[/*][#@] $/.test(code.slice(keyword - 4, keyword))) return undefined;
  const start = keyword + KEYWORD.length;
  const [line] = /^.*/.exec(code.slice(start))!;
  // Anything but comments after it means that it lies in a string.
  if (!/^(\s*\/\/.*)*\s*$/.test(code.slice(start + line.length))) return undefined;
  return line.trimEnd().replace(/\*\/$/, '').trimEnd();
}

function dataOf(url: string): string {
  const comma = url.indexOf(',');
  const data = url.slice(comma + 1);
  return url.slice(0, comma).endsWith(';base64') ? Buffer.from(data, 'base64').toString() : decoded(data);
}

/** `undefined` if the code names no map, or one that cannot be read. */
export function findMap(code: string, file: string): FoundMap | undefined {
  const url = mapUrlOf(code);
  if (!url) return undefined;
  return attempt(`the source map of ${file}`, () => {
    if (url.startsWith('data:')) return { map: parseMap(dataOf(url)), folder: dirname(file), url };
    const path = existingPath(dirname(file), url.replace(/\?.*/, ''));
    return path ? { map: parseMap(fs.readFileSync(path, 'utf8')), folder: dirname(path), url } : undefined;
  });
}

/** The real path of a map's source, if it is on this disk. */
export function sourcePath({ map, folder }: FoundMap, source: string): string | undefined {
  const rooted =
    map.sourceRoot && !/^(\/|\w+:)/.test(source) ? `${map.sourceRoot.replace(/\/$/, '')}/${source}` : source;
  let path = existingPath(folder, rooted) ?? existingPath(folder, source);
  // Bundlers write `webpack://name/./src/a.ts`, and some roots are URLs: both count from the project.
  const fromProject = rooted === source ? /^\w{2,}:\/\/[^/]*\/+(.*?)(\?.*)?$/.exec(source)?.[1] : source;
  for (let ancestor = folder; fromProject && !path && dirname(ancestor) !== ancestor; ancestor = dirname(ancestor)) {
    path = existingPath(ancestor, fromProject);
  }
  return path && realPath(path);
}

/** The URL of an inline copy of the map, with other mappings. */
function inlineMapUrl(found: FoundMap | undefined, file: string, mappings: string): string {
  let map: RawMap = { version: 3, sources: [pathToFileURL(file).href], mappings };
  if (found) map = { ...found.map, mappings, parts: undefined };
  if (found && found.folder !== dirname(file)) {
    const absolute = (source: string): string => sourcePath(found, source) ?? join(found.folder, source);
    map.sources = map.sources.map((source) => source && pathToFileURL(absolute(source)).href);
    delete map.sourceRoot;
  }
  return `data:application/json;base64,${Buffer.from(JSON.stringify({ names: [], ...map })).toString('base64')}`;
}

/** The last comment of its kind wins, so the old one is disarmed and the new one goes at the end. */
export function withMappings(code: string, mappings: string | undefined, file: string, found?: FoundMap): string {
  if (mappings === undefined) return code;
  const comment = found?.url ? KEYWORD + found.url : '';
  const at = comment ? code.lastIndexOf(comment) : -1;
  const bare = at < 0 ? code : code.slice(0, at) + code.slice(at + comment.length);
  return `${bare}\n//# ${KEYWORD}${inlineMapUrl(found, file, mappings)}`;
}
