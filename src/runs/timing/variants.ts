// The program with a set of caches: the text that Apply would write, loaded in the place of the files.
import { planApply, type ApplyOptions, type ApplyRequest, type FileChange } from '../../apply';
import { readFromDisk } from '../../apply/read-file';
import { functionId } from '../../protocol/function-name';
import { cacheSettingsOf, type Target } from '../../protocol/settings';
import { OverlayRun } from '../overlay';
import type { Runner } from './runner';
import type { Sample } from './server';
import { WrittenFilesWatch } from './workspace-files';

export type CodeOptions = Omit<ApplyOptions, 'readFile'>;

export function asTarget({ file, name, ...settings }: ApplyRequest, mode: Target['mode']): Target {
  return { file, name, mode, ...cacheSettingsOf(settings) };
}

export function variantId(caches: ApplyRequest[]): string {
  return JSON.stringify(caches.map((cache) => [functionId(cache), cacheSettingsOf(cache)]));
}

export class Variants {
  /** Files whose caches run as trials: the program runs built code, a compiler would keep the edit, or Apply refuses. */
  readonly tried = new Set<string>();
  private readonly overlays = new Map<string, OverlayRun>();
  private readonly samples = new Map<string, Sample[]>();
  /** Each file is read once, so an edit that is made meanwhile is noticed when the changes are written. */
  private readonly originals = new Map<string, string | undefined>();
  private readonly watch: WrittenFilesWatch;
  private edit?: { id: string; changes: FileChange[] };

  constructor(
    private readonly runner: Runner,
    private readonly code: CodeOptions,
  ) {
    this.watch = new WrittenFilesWatch(code.root);
  }

  /** The changes to show and to write: those that were timed, fitted to the project's formatter and linter. */
  editOf(caches: ApplyRequest[]): FileChange[] {
    const id = variantId(caches);
    if (this.edit?.id !== id) this.edit = { id, changes: this.changesFor(caches, false) };
    return this.edit.changes;
  }

  /** Throws if Apply refuses. */
  changesFor(caches: ApplyRequest[], isDraft = true): FileChange[] {
    const { root, helper, cache } = this.code;
    const readFile = (file: string): string | undefined => {
      if (!this.originals.has(file)) this.originals.set(file, readFromDisk(file));
      return this.originals.get(file);
    };
    return planApply(caches, { root, helper, cache, readFile, isDraft });
  }

  /** All runs so far with just these caches. */
  samplesOf(caches: ApplyRequest[]): Sample[] {
    return this.samples.get(variantId(caches)) ?? [];
  }

  /** For a run that failed by chance, and is made again. */
  forgetLatest(caches: ApplyRequest[]): void {
    this.samples.set(variantId(caches), this.samplesOf(caches).slice(0, -1));
  }

  /** Without caches, it is the plain program under the same hooks, so that start-up is alike. */
  async time(caches: ApplyRequest[], signal?: AbortSignal): Promise<Sample> {
    const id = variantId(caches);
    const plain = this.overlays.get(variantId([]));
    for (const cache of caches.filter(({ file }) => plain && !this.tried.has(file))) {
      const addsFile = (): boolean => this.changesFor([cache]).some(({ before }) => before === undefined);
      if (plain!.isCompiledByTime(cache.file) || (!plain!.canAddImportTo(cache.file) && addsFile()))
        this.tried.add(cache.file);
    }
    const written = caches.filter(({ file }) => !this.tried.has(file));
    const overlay = this.overlays.get(id) ?? this.overlayFor(caches, written);
    this.overlays.set(id, overlay);
    const isNew = this.samplesOf(caches).length === 0;
    const sample = await this.watch.during(() => this.runner.time(overlay, signal));
    // A run that the edit has broken may have ended before it came to a file.
    const isWhole = sample.code === (this.samplesOf([])[0]?.code ?? sample.code);
    const isUnserved = (file: string): boolean =>
      !overlay.wasServed(file) && (isWhole || overlay.builtFormOf(file) !== undefined);
    const unserved = isNew ? written.filter(({ file }) => isUnserved(file)) : [];
    if (unserved.length > 0) {
      for (const { file } of unserved) this.tried.add(file);
      overlay.remove();
      this.overlays.delete(id);
      return this.time(caches, signal);
    }
    this.samples.set(id, [...this.samplesOf(caches), sample]);
    return sample;
  }

  /** One run on the files as they are now, which is set beside the plain ones and does not join them. */
  runOnDisk(signal?: AbortSignal): Promise<Sample> {
    return this.watch.during(() => this.runner.time(this.overlays.get(variantId([]))!, signal));
  }

  /** What the user should know about how these caches were timed. */
  notesOn(caches: ApplyRequest[]): string[] {
    const names = caches.filter(({ file }) => this.tried.has(file)).map(({ name }) => name);
    if (names.length === 0) return [];
    return [
      `Timed as a trial, which costs a little more per call than the edit: ${names.join(', ')}. ` +
        'The program runs built code, its compiler keeps its output, or the edit cannot be loaded in its place.',
    ];
  }

  close(): void {
    for (const overlay of this.overlays.values()) overlay.remove();
  }

  private overlayFor(caches: ApplyRequest[], written: ApplyRequest[]): OverlayRun {
    const texts = Object.fromEntries(this.changesFor(written).map(({ file, after }) => [file, after]));
    const targets = caches.filter((cache) => !written.includes(cache)).map((cache) => asTarget(cache, 'try'));
    return new OverlayRun(this.runner.dist, texts, { ...this.runner.loader, targets });
  }
}
