import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute } from 'node:path';
import type { Obstacle } from '../../protocol/journal';
import { isInstrumented } from '../../protocol/markers';
import type { Plan } from '../../protocol/plan';
import { decodeText } from '../../source/encoding';
import type { Request, Rewritten, WantedSource, instrument } from '../../instrument';
import type { PlanFile } from './plan';
import { keepRewrite, recallRewrite } from './rewrites';
import { Scope, isInstalled, type Wish } from './scope';
import { findMap, inlineMapUrl, sourcePath, type FoundMap } from './source-map';
import { realPath } from '../../source/real-path';

const fs = { readFileSync, statSync };

/** Compilers differ in what they make of a BOM, of line ends and of legacy encodings. */
function essence(text: string): string {
  return text.replace(/[^ -~\n]+/g, '').trimEnd();
}

function stem(path: string): string {
  return basename(path).replace(/(\.min)?\.\w+$/, '');
}

/** Decides, for each file that the program loads, whether it holds a wanted function, and rewrites it if so. */
export class Transformer {
  private scope?: Scope;

  constructor(
    private readonly planFile: PlanFile,
    /** Called only for a wanted file, since the parser is slow to load. */
    private readonly loadRewriter: (recorded: boolean) => typeof instrument,
  ) {}

  /** Never throws: code that cannot be instrumented runs as it is. */
  transform(code: string, loadedPath: string): string {
    if (!isAbsolute(loadedPath) || dirname(loadedPath) === __dirname) return code;
    let sources: WantedSource[] = [];
    try {
      const scope = this.currentScope();
      if (!scope || (isInstalled(loadedPath) && !scope.reachesInstalled && !this.isLinked(loadedPath))) return code;
      if (isInstrumented(code)) return code;
      const file = realPath(loadedPath);
      const found = findMap(code, file);
      sources = this.wantedSources(scope, code, file, found);
      if (sources.length === 0) return code;

      const { live, unrecorded } = scope.plan;
      const mappings = found?.map.mappings;
      const rewritten = this.rewrite({ code, file, mappings, sources, mapToItself: live }, scope.plan);
      this.noteOutcome(rewritten);
      return rewritten.sites.length === 0 || unrecorded === 'baseline'
        ? code
        : withMap(rewritten, code, loadedPath, found);
    } catch (error) {
      for (const { file } of sources) this.noteObstacle('unparsable', file, (error as Error).message);
      return code;
    }
  }

  /** Notes an ES module whose imports may be loaded where no hook reaches. */
  noteBypassed(file: string): void {
    if (!isInstalled(file) || this.currentScope()?.reachesInstalled)
      this.noteObstacle('bypassed', file, process.version);
  }

  private rewrite(request: Request, { unrecorded, rewrites }: Plan): Rewritten {
    const known = unrecorded && rewrites && recallRewrite(rewrites, request);
    if (known) return known;
    const rewritten = this.loadRewriter(!unrecorded)(request);
    if (rewrites) keepRewrite(rewrites, request, rewritten);
    return rewritten;
  }

  private currentScope(): Scope | undefined {
    const plan = this.planFile.read();
    if (plan && plan !== this.scope?.plan) this.scope = new Scope(plan);
    return this.scope;
  }

  /** With `--preserve-symlinks`, a workspace package keeps its path in node_modules. */
  private isLinked(path: string): boolean {
    const flags = `${process.execArgv} ${process.env.NODE_OPTIONS}`;
    return (
      (flags.includes('--preserve-symlinks') || process.env.NODE_PRESERVE_SYMLINKS === '1') &&
      !isInstalled(realPath(path))
    );
  }

  private wantedSources(scope: Scope, code: string, file: string, found: FoundMap | undefined): WantedSource[] {
    const paths = found?.map.sources.map((source) => (source ? sourcePath(found, source) : undefined)) ?? [];
    if (scope.plan.live) {
      const files = [file, ...paths].filter((path): path is string => path !== undefined && !isInstalled(path));
      this.planFile.note({ kind: 'loaded', files });
    }
    const mapped = paths.flatMap((path, index) => {
      const wish = path === undefined ? undefined : scope.wishFor(path);
      return wish ? this.mappedSource(wish, index, found!, file) : [];
    });
    const own = paths.includes(file) ? undefined : scope.wishFor(file);
    if (own && (mapped.length === 0 || own.chosen.length > 0))
      return [...mapped, { ...own, all: own.all && mapped.length === 0 }];
    if (!found) this.noteUnmapped(scope, code, file);
    return mapped;
  }

  private mappedSource(wish: Wish, index: number, { map }: FoundMap, compiledFile: string): WantedSource {
    const current = decodeText(fs.readFileSync(wish.file)).text;
    const embedded = map.sourcesContent?.[index]?.replace(/^\uFEFF/, '');
    const isBuilt = compiledFile !== realPath(wish.file);
    if (embedded) {
      const same = essence(embedded) === essence(current);
      if (!same && isBuilt) this.noteObstacle('stale-build', wish.file, compiledFile);
      return { ...wish, mapped: { index, text: same ? current : embedded, doubtful: false } };
    }
    const doubtful = isBuilt && fs.statSync(wish.file).mtimeMs > fs.statSync(compiledFile).mtimeMs;
    if (doubtful) this.noteObstacle('maybe-stale', wish.file, compiledFile);
    return { ...wish, mapped: { index, text: current, doubtful } };
  }

  /** Only a guess, to explain a function that never reports. */
  private noteUnmapped({ plan }: Scope, code: string, file: string): void {
    for (const target of plan.targets) {
      const ownName = target.name.slice(target.name.lastIndexOf('.') + 1).replace(/^#|~\d+$/g, '');
      const declares = [
        `function ${ownName}(`,
        `${ownName} = (`,
        `// ${basename(target.file)}`,
        `/${basename(target.file)}\n`,
      ];
      if (stem(file) === stem(target.file) ? code.includes(ownName) : declares.some((text) => code.includes(text))) {
        this.noteObstacle('no-source-map', target.file, file, target.name);
      }
    }
  }

  private noteOutcome({ sites, obstacles }: Rewritten): void {
    for (const { obstacle, file, detail, name } of obstacles) this.noteObstacle(obstacle, file, detail, name);
    for (const file of new Set(sites.map((site) => site.file))) {
      const own = sites.filter((site) => site.file === file);
      const chosen = own.filter((site) => site.chosen).map((site) => site.name);
      this.planFile.note({ kind: 'instrumented', file, chosen, count: own.length });
    }
  }

  private noteObstacle(obstacle: Obstacle, file: string, detail: string, name?: string): void {
    this.planFile.note({ kind: 'obstacle', obstacle, file, name, detail });
  }
}

/** The last comment of its kind wins, so the old one is disarmed and the new one goes at the end. */
function withMap({ code, mappings }: Rewritten, original: string, file: string, found: FoundMap | undefined): string {
  if (mappings === undefined) return code;
  const oldUrl = found && original.slice(found.start, found.end);
  const at = oldUrl ? code.lastIndexOf(`sourceMappingURL=${oldUrl}`) : -1;
  const bare = at < 0 ? code : code.slice(0, at) + code.slice(at + 'sourceMappingURL='.length + oldUrl!.length);
  return `${bare}\n//# sourceMappingURL=${inlineMapUrl(found, realPath(file), mappings)}`;
}
