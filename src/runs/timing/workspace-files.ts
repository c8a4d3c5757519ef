// Which files of the workspace change. The folders are read, since a shell or a compiler may be what writes them.
import { createReadStream, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { OutputDigest, type Output } from './output';

/** Other tools' own records. Coverage follows the text of the source, so any edit changes it. */
const LEFT_OUT = new Set(['node_modules', '.git', '.cache', 'coverage', '.nyc_output']);
/** Listing them takes about half a second, twice for each run. */
const MAX_ENTRIES = 50_000;

export interface Listing {
  /** By their path from the root, with forward slashes. */
  versions: Map<string, { size: number; stamp: string }>;
  /** The deepest folders were left out. */
  isPartial: boolean;
}

export interface WrittenFiles {
  contents: Map<string, Output>;
  /** Of those that have grown: what stands behind their earlier length. */
  additions: Map<string, Output>;
  isPartial: boolean;
}

/** A file may go, or be shut to us, between two steps. */
function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export function listFiles(root: string): Listing {
  const versions: Listing['versions'] = new Map();
  const folders = [''];
  let index = 0;
  for (; index < folders.length && folders.length + versions.size < MAX_ENTRIES; index++) {
    for (const entry of unlessGone(() => readdirSync(join(root, folders[index]), { withFileTypes: true })) ?? []) {
      const path = folders[index] + entry.name;
      if (entry.isDirectory() && !LEFT_OUT.has(entry.name)) folders.push(`${path}/`);
      const stats = entry.isFile() && unlessGone(() => statSync(join(root, path)));
      if (stats) versions.set(path, { size: stats.size, stamp: `${stats.mtimeMs} ${stats.ctimeMs} ${stats.size}` });
    }
  }
  return { versions, isPartial: index < folders.length };
}

export function changedBetween(before: Listing, after: Listing): string[] {
  return [...after.versions].flatMap(([path, { stamp }]) => (before.versions.get(path)?.stamp === stamp ? [] : path));
}

/** Gives each run what was written while it went on. */
export class WrittenFilesWatch {
  /** Most runs write the same, and then share one copy. */
  private readonly byDigest = new Map<string, Output>();

  constructor(private readonly root: string) {}

  async during<Run>(run: () => Promise<Run>): Promise<Run & { files: WrittenFiles }> {
    const before = listFiles(this.root);
    const result = await run();
    const after = listFiles(this.root);
    const files: WrittenFiles = { contents: new Map(), additions: new Map(), isPartial: after.isPartial };
    for (const path of changedBetween(before, after)) {
      const earlierSize = before.versions.get(path)?.size ?? 0;
      await this.read(path, 0, files.contents);
      if (after.versions.get(path)!.size > earlierSize) await this.read(path, earlierSize, files.additions);
    }
    return { ...result, files };
  }

  private async read(path: string, start: number, into: Map<string, Output>): Promise<void> {
    const digest = new OutputDigest();
    try {
      for await (const chunk of createReadStream(join(this.root, path), { start })) digest.add(chunk as Buffer);
    } catch {
      // It has gone since the listing.
      return;
    }
    const output = digest.finish();
    if (!this.byDigest.has(output.digest)) this.byDigest.set(output.digest, output);
    into.set(path, this.byDigest.get(output.digest)!);
  }
}
