import { readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

export interface Package {
  name: string;
  /** It is part of the project, and not installed. */
  isOwn: boolean;
}

const UNNAMED = { own: 'this project', other: 'other code' };

function nameIn(folder: string): string | undefined {
  try {
    const { name } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').replace(/^\uFEFF/, ''));
    return typeof name === 'string' && name !== '' ? name : undefined;
  } catch {
    // Most folders have no manifest.
    return undefined;
  }
}

/** Tells which package a file belongs to. Packages of one name are one object. */
export class Packages {
  private readonly byFile = new Map<string, Package>();
  private readonly byName = new Map<string, Package>();

  constructor(private readonly root: string) {}

  of(file: string): Package {
    if (!this.byFile.has(file)) {
      const found = this.find(file);
      const key = `${found.isOwn} ${found.name}`;
      if (!this.byName.has(key)) this.byName.set(key, found);
      this.byFile.set(file, this.byName.get(key)!);
    }
    return this.byFile.get(file)!;
  }

  private find(file: string): Package {
    const isInRoot = file.startsWith(join(this.root, sep));
    const steps = (isInRoot ? file.slice(this.root.length) : file).split(sep);
    const installedAt = steps.lastIndexOf('node_modules');
    if (installedAt >= 0) {
      const [first, second] = steps.slice(installedAt + 1);
      return { name: first.startsWith('@') ? `${first}/${second}` : first, isOwn: false };
    }
    for (let folder = dirname(file); folder !== dirname(folder); folder = dirname(folder)) {
      const name = nameIn(folder);
      if (name) return { name, isOwn: isInRoot };
      if (folder === this.root) break;
    }
    return { name: isInRoot ? UNNAMED.own : UNNAMED.other, isOwn: isInRoot };
  }
}
