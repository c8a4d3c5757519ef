// Which file a URL stands for. A dev server does not tell its root, so the folders of the project are tried.
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Plan } from '../../protocol/plan';

const MAX_DEPTH = 4;
const MAX_FOLDERS = 2000;
/** A public path, such as Vite's `base`, may precede the file's own. */
const MAX_PREFIX_SEGMENTS = 3;
/** The share of a file's lines that a source map must hold to be of that file. A server rewrites its imports. */
const MIN_LIKENESS = 0.5;

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

function subfolders(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.') && entry.name !== 'node_modules')
      .map(({ name }) => join(folder, name));
  } catch {
    return [];
  }
}

function likeness(file: string, text: string): number {
  const linesOf = (whole: string): string[] =>
    whole.split('\n').flatMap((line) => (/^\s*(import\b|$)/.test(line) ? [] : line.trim()));
  const served = new Set(linesOf(text));
  const lines = linesOf(readFileSync(file, 'utf8'));
  return lines.length === 0 ? MIN_LIKENESS : lines.filter((line) => served.has(line)).length / lines.length;
}

export class ProjectFiles {
  /** Roots that have served a file before, which are tried first. */
  private readonly knownRoots = new Set<string>();
  private folders?: string[];

  /** `text` is what the file should hold, if that is known. Any other file of its name is then passed over. */
  find(path: string, text: string | undefined, plan: Plan): string | undefined {
    const segments = path.split('/').filter(Boolean);
    if (segments.includes('..')) return undefined;
    // Vite's name for a file outside its root.
    const outside = /\/@fs(\/.*)/.exec(path)?.[1].replace(/^\/(?=[a-z]:)/i, '');
    if (outside) return isFile(outside) ? outside : undefined;
    const best = this.best(this.knownRoots, segments, text) ?? this.best(this.candidates(plan), segments, text);
    if (best) this.knownRoots.add(best.root);
    return best?.file;
  }

  private best(roots: Iterable<string>, segments: string[], text?: string): { root: string; file: string } | undefined {
    for (let skipped = 0; skipped <= MAX_PREFIX_SEGMENTS && skipped < segments.length; skipped++) {
      const [best] = [...roots]
        .map((root) => ({ root, file: join(root, ...segments.slice(skipped)) }))
        .filter(({ file }) => isFile(file))
        .map((found) => ({ ...found, likeness: text === undefined ? 1 : likeness(found.file, text) }))
        .sort((a, b) => b.likeness - a.likeness);
      if (best?.likeness >= MIN_LIKENESS) return best;
    }
    return undefined;
  }

  /** The nearest to the server's own folder come first. */
  private candidates({ suggest, audit, targets }: Plan): Set<string> {
    if (!this.folders) {
      const folders = new Set<string>();
      let level = [process.cwd(), ...((audit ?? suggest)?.folders ?? [])];
      for (let depth = 0; depth <= MAX_DEPTH && folders.size < MAX_FOLDERS; depth++) {
        level = level.slice(0, MAX_FOLDERS - folders.size);
        for (const folder of level) folders.add(folder);
        level = depth < MAX_DEPTH ? level.flatMap(subfolders) : [];
      }
      this.folders = [...folders];
    }
    const roots = new Set(this.folders);
    for (const { file } of targets) {
      for (let folder = dirname(file); folder !== dirname(folder); folder = dirname(folder)) roots.add(folder);
    }
    return roots;
  }
}
