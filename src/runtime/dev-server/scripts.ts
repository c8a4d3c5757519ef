// Puts probes into a served script. The loader finds functions through a source map whose sources lie on disk,
// and a served map names them by URL.
import { basename, dirname, join } from 'node:path';
import { changeEvalModules, hasEvalModules } from '../loader/eval-modules';
import { log } from '../loader/log';
import { findMap, mapUrlOf, parseMap, sourcePath, type RawMap } from '../loader/source-map';
import type { Transformer } from '../loader/transform';
import { ProjectFiles } from './project-files';

export interface Script {
  code: string;
  /** Absent if the code names its own. */
  map?: RawMap;
}

type Fetch = (url: URL) => Promise<string | undefined>;

/** In development, webpack heads each module with its path. */
const WEBPACK_MODULE = /^ {2}!\*{3} (?:.*!)?(\.\/.*?)(?:\?.*)? \*{3}!$/gm;
const MAP_COMMENT = '\n//# sourceMappingURL=';

export function withInlineMap({ code, map }: Script): string {
  if (!map) return code;
  return `${code}${MAP_COMMENT}data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export class Scripts {
  private readonly files = new ProjectFiles();

  constructor(private readonly transformer: Transformer) {}

  /** Gives `undefined` for a script that should be served as it is. */
  async rewrite(code: string, url: URL, fetch: Fetch): Promise<Script | undefined> {
    try {
      if (hasEvalModules(code)) return this.rewriteEvalModules(code, url);
      const reference = mapUrlOf(code);
      if (!reference || reference.startsWith('data:')) return this.rewriteWith(code, url, findMap(code, '/')?.map);
      const mapUrl = new URL(reference, url);
      const text = mapUrl.origin === url.origin ? await fetch(mapUrl) : undefined;
      return this.rewriteWith(code, url, text?.includes('"mappings"') ? parseMap(text) : undefined, { mapUrl });
    } catch (error) {
      return void log(url.href, error);
    }
  }

  /** The map's sources count from `mapUrl`. `isEvaluated`: the code is one module, and `url` that of its bundle. */
  rewriteWith(
    code: string,
    url: URL,
    map: RawMap | undefined,
    { mapUrl = url, isEvaluated = false } = {},
  ): Script | undefined {
    const plan = this.transformer.planFile.read()!;
    const path = decoded(url.pathname);
    const own = map ? undefined : this.files.find(path, code, plan);
    const sources = map?.sources.map((_, index) => this.sourceOf(map, index, mapUrl) ?? null) ?? [];
    if (!map && !own) this.noteUnmappedModules(code, path);
    const compiled = sources.length === 1 ? sources[0] : undefined;
    const isModule = compiled && (isEvaluated || basename(compiled) === basename(path));
    // A bundle is not on disk. Its name serves in messages, and must not pass for a source file's.
    const file = own ?? (isModule ? compiled : join(process.cwd(), `${path} (as served)`));
    const found = map && { map: { ...map, sources, sourceRoot: undefined }, folder: dirname(file), url: '' };
    const transformed = this.transformer.transform(withoutMapComment(code), file, () => found);
    if (!transformed) return undefined;
    const shifted = findMap(transformed.code, file)?.map;
    const bare = shifted ? withoutMapComment(transformed.code) : transformed.code;
    if (!map || !shifted) return { code: bare, map: shifted };
    // A debugger resolves the sources as the server spelled them, and the map has moved into the script.
    const isMoved = dirname(mapUrl.pathname) !== dirname(url.pathname) && !map.sourceRoot;
    const spelled = map.sources.map((source) => (source && isMoved ? new URL(source, mapUrl).href : source));
    return { code: bare, map: { names: [], ...map, sources: spelled, parts: undefined, mappings: shifted.mappings } };
  }

  private rewriteEvalModules(code: string, url: URL): Script | undefined {
    const changed = changeEvalModules(code, this.transformer, (module) => {
      const map = findMap(module, '/')?.map;
      const script = map && this.rewriteWith(module, url, map, { isEvaluated: true });
      return script && withInlineMap(script);
    });
    return changed === code ? undefined : { code: changed };
  }

  private noteUnmappedModules(code: string, bundle: string): void {
    const { planFile } = this.transformer;
    for (const [, path] of code.matchAll(WEBPACK_MODULE)) {
      const file = this.transformer.reaches(path) && this.files.find(path, undefined, planFile.read()!);
      if (file) planFile.note({ kind: 'obstacle', obstacle: 'no-devtool', file, detail: bundle });
    }
  }

  private sourceOf(map: RawMap, index: number, mapUrl: URL): string | undefined {
    const source = map.sources[index];
    if (!source || !this.transformer.reaches(`/${source}`)) return undefined;
    const plan = this.transformer.planFile.read()!;
    const text = map.sourcesContent?.[index] ?? undefined;
    const [, scheme, rest] = /^([\w-]{2,}):\/\/[^/]*\/+(?:\[project\]\/)?(.*?)(\?.*)?$/.exec(source) ?? [];
    if (scheme && scheme !== 'file' && !scheme.startsWith('http')) {
      const named = sourcePath({ map, folder: process.cwd(), url: '' }, `${scheme}:///${rest}`);
      return named ?? this.files.find(decoded(rest), text, plan);
    }
    if (scheme === 'file' || /^(\/|[a-z]:[\\/])/i.test(source)) {
      const absolute = sourcePath({ map, folder: process.cwd(), url: '' }, source.replace(/\?.*/, ''));
      if (absolute) return absolute;
    }
    const rooted = map.sourceRoot ? `${map.sourceRoot.replace(/\/$/, '')}/${source}` : source;
    const served = new URL(rooted.replaceAll('#', '%23'), mapUrl);
    return this.files.find(decoded(served.pathname), text, plan);
  }
}

function withoutMapComment(code: string): string {
  const reference = mapUrlOf(code);
  if (!reference) return code;
  const start = code.lastIndexOf(reference);
  return code.slice(0, start).replace(/sourceMappingURL=$/, '') + code.slice(start + reference.length);
}
