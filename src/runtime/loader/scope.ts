import type { WantedSource } from '../../instrument/request';
import { pathKey, SOURCE_FILE } from '../../protocol/paths';
import type { Plan } from '../../protocol/plan';
import { realPath } from '../../source/real-path';
import { watchesIdentity } from './collections';

/** Where frameworks and package managers keep what they generate. */
const GENERATED = /\/\.(next|nuxt|svelte-kit|turbo|yarn)\/|\/\.pnp\.[\w.]+$/;
const key = (path: string): string => pathKey(path, process.platform);

export function isInstalled(path: string): boolean {
  return /[\\/]node_modules[\\/]/.test(path);
}

/** What a plan wants of each source file. */
export class Scope {
  /** Whether installed packages can hold anything of interest, which is slow to find out for each. */
  private readonly reachesInstalled: boolean;
  private readonly named = new Map<string, WantedSource>();
  private readonly include: RegExp[];
  private readonly exclude: RegExp[];

  constructor(readonly plan: Plan) {
    const { targets, marks = [], sleeping } = plan;
    const suggest = plan.audit ?? plan.suggest;
    for (const { file, name } of targets) this.entryOf(file).chosen.push(name);
    if (sleeping) for (const source of this.named.values()) source.others = 'functions';
    for (const file of sleeping ?? []) this.entryOf(realPath(file)).others = 'functions';
    for (const [index, { file, ...place }] of marks.entries()) {
      this.entryOf(realPath(file)).marks.push({ index, ...place });
    }
    const compile = (pattern: string): RegExp => new RegExp(pattern, process.platform === 'win32' ? 'i' : '');
    this.include = suggest?.include.map(compile) ?? [];
    this.exclude = suggest?.exclude.map(compile) ?? [];
    this.reachesInstalled =
      [...this.named.keys(), ...(suggest?.folders ?? []).map((folder) => `${folder}/`)].some(isInstalled) ||
      this.include.some(({ source }) => source.includes('node_modules'));
    for (const [file, lines] of Object.entries(suggest?.dependencies ?? {})) {
      if (!this.exclude.some((pattern) => pattern.test(key(file)))) this.entryOf(file).lines = lines;
    }
  }

  /** Whether an installed file could be wanted. */
  reaches(file: string): boolean {
    return this.reachesInstalled || this.named.has(key(file));
  }

  wantedOf(file: string): WantedSource | undefined {
    if (this.plan.audit)
      return this.isSuggested(key(file)) ? { file, chosen: [], marks: [], isAudited: true } : undefined;
    const named = this.named.get(key(file));
    return this.isSuggested(key(file)) ? { file, chosen: [], marks: [], ...named, others: 'promising' } : named;
  }

  /** A shared result can be compared anywhere in the program's own code. */
  watchesComparisonsIn(file: string, holdsWanted: boolean): boolean {
    const isOwn = SOURCE_FILE.test(file) && !isInstalled(file) && !GENERATED.test(key(file));
    return watchesIdentity(this.plan) && (holdsWanted || isOwn);
  }

  private entryOf(file: string): WantedSource {
    if (!this.named.has(key(file))) this.named.set(key(file), { file, chosen: [], marks: [] });
    return this.named.get(key(file))!;
  }

  private isSuggested(path: string): boolean {
    if (!SOURCE_FILE.test(path) || this.exclude.some((pattern) => pattern.test(path))) return false;
    const folder = (this.plan.audit ?? this.plan.suggest)?.folders
      .map(key)
      .find((root) => path.startsWith(root.replace(/\/?$/, '/')));
    const below = path.slice(folder?.length ?? 0);
    const installed = isInstalled(below);
    if (this.include.length === 0) return folder !== undefined && !installed && !GENERATED.test(below);
    // `**/*.js` means the user's own files, so a package counts only if the glob says node_modules.
    return this.include.some(
      (pattern) => pattern.test(path) && (!installed || pattern.source.includes('node_modules')),
    );
  }
}
