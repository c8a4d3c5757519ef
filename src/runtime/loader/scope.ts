import { pathKey } from '../../protocol/paths';
import type { Plan } from '../../protocol/plan';

export interface Wish {
  /** As the plan spells it. */
  file: string;
  chosen: string[];
  all: boolean;
}

const SOURCE_FILE = /\.[cm]?[jt]sx?$/i;
const key = (path: string): string => pathKey(path, process.platform);

export function isInstalled(path: string): boolean {
  return /[\\/]node_modules[\\/]/.test(path);
}

/** Which source files a plan wants instrumented. */
export class Scope {
  /** Whether installed packages can hold anything of interest, which is slow to find out for each. */
  readonly reachesInstalled: boolean;
  private readonly chosen = new Map<string, Wish>();
  private readonly include: RegExp[];
  private readonly exclude: RegExp[];

  constructor(readonly plan: Plan) {
    for (const { file, name } of plan.targets) {
      if (!this.chosen.has(key(file))) this.chosen.set(key(file), { file, chosen: [], all: false });
      this.chosen.get(key(file))!.chosen.push(name);
    }
    const compile = (pattern: string): RegExp => new RegExp(pattern, process.platform === 'win32' ? 'i' : '');
    this.include = plan.suggest?.include.map(compile) ?? [];
    this.exclude = plan.suggest?.exclude.map(compile) ?? [];
    this.reachesInstalled =
      [...plan.targets.map(({ file }) => file), ...(plan.suggest?.folders ?? []).map((folder) => `${folder}/`)].some(
        isInstalled,
      ) || this.include.some(({ source }) => source.includes('node_modules'));
  }

  wishFor(file: string): Wish | undefined {
    const all = this.surveys(key(file));
    const wish = this.chosen.get(key(file));
    return wish ? { ...wish, all } : all ? { file, chosen: [], all } : undefined;
  }

  private surveys(path: string): boolean {
    if (!SOURCE_FILE.test(path) || this.exclude.some((pattern) => pattern.test(path))) return false;
    const folder = this.plan.suggest?.folders.map(key).find((root) => path.startsWith(root.replace(/\/?$/, '/')));
    const installed = isInstalled(path.slice(folder?.length ?? 0));
    if (this.include.length === 0) return folder !== undefined && !installed;
    // `**/*.js` means the user's own files, so a package counts only if the glob says node_modules.
    return this.include.some(
      (pattern) => pattern.test(path) && (!installed || pattern.source.includes('node_modules')),
    );
  }
}
