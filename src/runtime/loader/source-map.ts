import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { realPath } from '../../source/real-path';

const fs = { existsSync, readFileSync };

export interface RawMap {
  version: 3;
  sources: (string | null)[];
  sourcesContent?: (string | null)[];
  sourceRoot?: string;
  mappings: string;
}

export interface FoundMap {
  map: RawMap;
  /** What the sources are relative to. */
  folder: string;
  /** Where the URL lies in the code. */
  start: number;
  end: number;
  inline: boolean;
}

const KEYWORD = 'sourceMappingURL=';

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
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

/** `undefined` if the code names no map, or one that cannot be read. */
export function findMap(code: string, file: string): FoundMap | undefined {
  const keyword = code.lastIndexOf(KEYWORD);
  if (keyword < 4 || !/^\/[/*][#@] $/.test(code.slice(keyword - 4, keyword))) return undefined;
  const start = keyword + KEYWORD.length;
  const [url] = /^.*?(?=\s*(\*\/)?\s*$)/m.exec(code.slice(start))!;
  const end = start + url.length;
  // Anything but comments after it means that it lies in a string.
  if (!/^\s*(\*\/)?(\s*\/\/.*)*\s*$/.test(code.slice(end))) return undefined;
  try {
    const inline = url.startsWith('data:');
    const path = inline ? file : existingPath(dirname(file), url.replace(/\?.*/, ''));
    if (!path) return undefined;
    const data = url.slice(url.indexOf(',') + 1);
    const isBase64 = url.slice(0, url.indexOf(',')).endsWith(';base64');
    const text = !inline
      ? fs.readFileSync(path, 'utf8')
      : isBase64
        ? Buffer.from(data, 'base64').toString()
        : decoded(data);
    const map = JSON.parse(text.slice(text.indexOf('{')));
    if (!Array.isArray(map.sources) || typeof map.mappings !== 'string') return undefined;
    return { map, folder: dirname(path), start, end, inline };
  } catch {
    return undefined;
  }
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
export function inlineMapUrl(found: FoundMap | undefined, file: string, mappings: string): string {
  let map: RawMap = { version: 3, sources: [pathToFileURL(file).href], mappings };
  if (found) map = { ...found.map, mappings };
  if (found && found.folder !== dirname(file)) {
    const absolute = (source: string): string => sourcePath(found, source) ?? join(found.folder, source);
    map.sources = map.sources.map((source) => source && pathToFileURL(absolute(source)).href);
    delete map.sourceRoot;
  }
  return `data:application/json;base64,${Buffer.from(JSON.stringify({ names: [], ...map })).toString('base64')}`;
}
