// Text that is loaded in the place of a file, so that an edit can be timed before it is written.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join, relative, resolve } from 'node:path';
import { realPath } from '../../source/real-path';
import { replaceFile } from '../../source/replace-file';
import { log } from './log';
import type { PlanFile } from './plan';

const fs = { existsSync, mkdirSync, readFileSync, writeFileSync };
const RELATIVE_SPECIFIER = /(?<=(?:\bfrom|\brequire\s*\()\s*['"])\.\.?\/[^'"\n]*(?=['"])/g;

function withoutExtension(path: string): string {
  return path.replace(/\.[cm]?[jt]sx?$/, '');
}

/** The `type` of the package that holds a file. */
export function packageType(file: string): unknown {
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const manifest = join(folder, 'package.json');
    if (fs.existsSync(manifest)) return JSON.parse(fs.readFileSync(manifest, 'utf8').replace(/^\uFEFF/, '')).type;
    if (dirname(folder) === folder) return undefined;
  }
}

/** Other processes of the run may be writing the same text. */
function writeOnce(file: string, text: string): void {
  if (fs.existsSync(file)) return;
  const draft = `${file}.${process.pid}-${process.hrtime.bigint()}`;
  fs.writeFileSync(draft, text);
  replaceFile(draft, file);
}

export class Overlay {
  private readonly names: Set<string>;

  static of(planFile: PlanFile): Overlay | undefined {
    const texts = planFile.read()?.overlay;
    return texts && new Overlay(texts, planFile);
  }

  private constructor(
    private readonly texts: Record<string, string>,
    private readonly planFile: PlanFile,
  ) {
    this.names = new Set(Object.keys(texts).map((file) => basename(file)));
  }

  has(path: string): boolean {
    return this.names.has(basename(path)) && Object.hasOwn(this.texts, realPath(path));
  }

  /** The text for a file that the program is loading, if the overlay has one. */
  serve(path: string): string | undefined {
    if (!this.has(path)) return undefined;
    const file = realPath(path);
    log(file, 'served from the overlay');
    this.planFile.note({ kind: 'served', file });
    return this.texts[file].replace(RELATIVE_SPECIFIER, (specifier) => this.redirect(specifier, dirname(file)));
  }

  noteCompiledByTime(path: string): void {
    this.planFile.note({ kind: 'compiled-by-time', file: realPath(path) });
  }

  /** No resolver finds a file that is only in the overlay, so its importers are led to a copy in the run's folder. */
  private redirect(specifier: string, from: string): string {
    const stem = withoutExtension(resolve(from, specifier));
    const files = Object.keys(this.texts);
    const index = files.findIndex((file) => withoutExtension(file) === stem && !fs.existsSync(file));
    if (index < 0) return specifier;
    const file = files[index];
    const folder = join(realPath(dirname(this.planFile.file)), `overlay-${index}`);
    fs.mkdirSync(folder, { recursive: true });
    writeOnce(join(folder, 'package.json'), JSON.stringify({ type: packageType(file) }));
    writeOnce(join(folder, basename(file)), this.texts[file]);
    this.planFile.note({ kind: 'served', file });
    const extension = withoutExtension(specifier) === specifier ? '' : extname(specifier);
    const path = relative(from, join(folder, basename(stem) + extension)).replaceAll('\\', '/');
    return `./${path.replace(/['"]/g, '\\$&')}`;
  }
}
