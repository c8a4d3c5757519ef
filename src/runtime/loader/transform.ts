// The seam between a platform's hooks and the rewriter: text and a path go in, and text comes out.
import { dirname, isAbsolute } from 'node:path';
import type { Request, Rewritten, WantedSource } from '../../instrument/request';
import { isInstrumented } from '../../protocol/markers';
import type { Plan } from '../../protocol/plan';
import { realPath } from '../../source/real-path';
import { log } from './log';
import type { PlanFile } from './plan';
import { RewriteCache } from './rewrite-cache';
import { openSampleLog } from './sample-log';
import { Scope, isInstalled } from './scope';
import { findMap, mappingsOf, sourcePath, withMappings, type FoundMap } from './source-map';
import { WantedSources } from './wanted';

/** From here on, the sleeping probes of a program's smallest functions cost more than all the recording. */
const LARGE_PROGRAM_LENGTH = 500_000;

/** What the loader needs from its platform. */
export interface LoaderHost {
  /** Called only for a wanted file that is not in the cache, since the parser is slow to load. */
  rewrite(request: Request): Rewritten;
  /** Changes whenever the rewriter does. */
  rewriterVersion(): string;
  /** A file is about to get probes. */
  beforeRewrite?(plan: Plan): void;
  /** Whether stack traces get their columns back only through a source map. */
  needsMaps?: boolean;
  /** Whether a workspace package keeps its path in node_modules. */
  preservesSymlinks?: boolean;
}

export interface Transformed {
  code: string;
  /** The columns that have moved, as `originalColumn` reads them. */
  shifts: string;
}

/** Code that was compiled in memory leaves no map by which its samples could be placed afterwards. */
function noteMap(plan: Plan, file: string, found: FoundMap): void {
  openSampleLog(plan)?.({
    kind: 'map',
    file,
    sources: found.map.sources.map((source) => (source && sourcePath(found, source)) ?? null),
    mappings: mappingsOf(found.map),
  });
}

/** Decides, for each file that the program loads, whether it holds a wanted function, and rewrites it if so. */
export class Transformer {
  private wanted?: WantedSources;
  private cache?: RewriteCache;
  private wantedLength = 0;

  constructor(
    readonly planFile: PlanFile,
    private readonly host: LoaderHost,
  ) {}

  /**
   * Gives `undefined` for code that should run as it is, and never throws.
   * `mapOf` is for code whose source map is not named by a comment, or does not lie on disk.
   */
  transform(
    code: string,
    loadedPath: string,
    mapOf: (code: string, file: string) => FoundMap | undefined = findMap,
  ): Transformed | undefined {
    const passOver = (reason: unknown): undefined => void log(loadedPath, reason);
    if (!isAbsolute(loadedPath) || dirname(loadedPath) === __dirname) return passOver('not a file of the program');
    let sources: WantedSource[] = [];
    try {
      const wanted = this.currentlyWanted();
      if (!wanted) return passOver('the run has ended');
      if (!this.reaches(loadedPath)) return passOver('in node_modules, where nothing is chosen or included');
      if (isInstrumented(code)) return passOver('has its probes already');
      const file = realPath(loadedPath);
      const found = mapOf(code, file);
      if (found) noteMap(wanted.scope.plan, file, found);
      sources = wanted.of({ code, file, found });
      const watchesComparisons = wanted.scope.watchesComparisonsIn(file, sources.length > 0);
      if (sources.length === 0 && !watchesComparisons)
        return passOver(`nothing wanted in it${found ? ' or its sources' : ', and no source map'}`);

      const { plan } = wanted.scope;
      if (sources.length > 0) this.host.beforeRewrite?.(plan);
      const mappings = found && mappingsOf(found.map);
      const mapToItself = plan.live || Boolean(this.host.needsMaps);
      // In an editor any function can be chosen later.
      const leavesOutGainless = (this.wantedLength += code.length) > LARGE_PROGRAM_LENGTH && !plan.live;
      const request = { code, file, mappings, sources, mapToItself, leavesOutGainless, watchesComparisons };
      const rewritten = this.rewrite(request, plan);
      this.noteOutcome(rewritten, sources, plan);
      if (rewritten.code === undefined) return passOver('nothing in it could take a probe');
      log(loadedPath, 'rewritten');
      return { code: withMappings(rewritten.code, rewritten.mappings, file, found), shifts: rewritten.shifts };
    } catch (error) {
      const detail = (error as Error).message;
      for (const { file } of sources) this.planFile.note({ kind: 'obstacle', obstacle: 'unparsable', file, detail });
      this.noteMarks(sources, []);
      return passOver(error);
    }
  }

  /** Whether a file at this path could be wanted at all. */
  reaches(path: string): boolean {
    if (!isInstalled(path) || this.currentlyWanted()?.scope.reaches(path)) return true;
    return Boolean(this.host.preservesSymlinks) && !isInstalled(realPath(path));
  }

  private rewrite(request: Request, { rewrites }: Plan): Rewritten {
    if (!rewrites) return this.host.rewrite(request);
    this.cache ??= new RewriteCache(rewrites, this.host.rewriterVersion());
    return this.cache.obtain(request, (missed) => this.host.rewrite(missed));
  }

  private currentlyWanted(): WantedSources | undefined {
    const plan = this.planFile.read();
    if (plan && plan !== this.wanted?.scope.plan) this.wanted = new WantedSources(new Scope(plan), this.planFile);
    return this.wanted;
  }

  private noteOutcome({ probed, marked, obstacles, caches }: Rewritten, sources: WantedSource[], { live }: Plan): void {
    for (const obstacle of obstacles) {
      log(obstacle.file, [obstacle.obstacle, obstacle.name, obstacle.detail].join(' '));
      this.planFile.note({ kind: 'obstacle', ...obstacle });
    }
    for (const { file, names } of probed.filter((source) => source.names.length > 0)) {
      // Only in an editor can another function be chosen later.
      const { chosen } = sources.find((source) => source.file === file)!;
      const listed = live ? names : chosen.filter((name) => names.includes(name));
      this.planFile.note({ kind: 'instrumented', file, names: listed, count: names.length });
    }
    if (caches) this.planFile.note({ kind: 'audited', files: sources.map(({ file }) => file), caches });
    this.noteMarks(sources, marked);
  }

  private noteMarks(sources: WantedSource[], marked: number[]): void {
    const asked = sources.flatMap(({ marks }) => marks.map(({ index }) => index));
    const unmarked = asked.filter((index) => !marked.includes(index));
    if (marked.length > 0) this.planFile.note({ kind: 'marked', marks: marked });
    if (unmarked.length > 0) this.planFile.note({ kind: 'unmarked', marks: unmarked });
  }
}
