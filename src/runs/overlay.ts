import { dirname, isAbsolute, relative } from 'node:path';
import { Journal } from '../collector/channel/journal';
import { RunFolder } from '../collector/channel/folder';
import type { LoaderOptions } from '../protocol/plan';
import type { Target } from '../protocol/settings';
import { realPath } from '../source/real-path';
import { runEnvironment } from './environment';

/** Runs programs with other text in the place of some files. Nothing is recorded, and no file of the project changes. */
export class OverlayRun {
  private readonly folder = new RunFolder();
  private readonly journal = new Journal(this.folder.journal);

  /** `texts` is by absolute path, and may hold files that do not exist, if another of them imports those. */
  constructor(
    private readonly dist: string,
    texts: Record<string, string>,
    more: LoaderOptions & { targets?: Target[] } = {},
  ) {
    const overlay = Object.fromEntries(Object.entries(texts).map(([file, text]) => [realPath(file), text]));
    this.folder.writePlan({
      targets: [],
      revision: 0,
      live: false,
      previews: false,
      unrecorded: true,
      ...more,
      overlay,
    });
  }

  /** The variables that put a program under the overlay. The user's own NODE_OPTIONS are kept. */
  environment(nodeOptions = ''): Record<string, string> {
    return runEnvironment(this.dist, this.folder.planFile, nodeOptions);
  }

  /**
   * A new file is loaded from the run's folder, by a relative path that must do for `import` and `require` alike. None
   * leads to another drive, and some characters mean more in a URL.
   */
  canAddImportTo(file: string): boolean {
    const path = relative(dirname(file), realPath(this.folder.path));
    return !isAbsolute(path) && !/[#%?]/.test(path);
  }

  /** Whether any program so far has loaded the overlay's text for a file. */
  wasServed(file: string): boolean {
    this.journal.catchUp();
    return this.journal.historyOf(realPath(file)).served;
  }

  /** The built file that a program has loaded instead of this source, which then needs the overlay itself. */
  builtFormOf(file: string): string | undefined {
    this.journal.catchUp();
    return this.journal.historyOf(realPath(file)).obstacles.get('prebuilt undefined')?.detail;
  }

  /** Whether a compiler keeps its output for a file by the file's time. It would hide an overlay's text, or keep it. */
  isCompiledByTime(file: string): boolean {
    this.journal.catchUp();
    return this.journal.historyOf(realPath(file)).isCompiledByTime ?? false;
  }

  remove(): void {
    this.folder.remove();
  }
}
