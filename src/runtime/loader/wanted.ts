// Which sources of a loaded file a plan wants, and whether the file was built from them as they are now.
import { readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { WantedSource } from '../../instrument/request';
import type { Obstacle } from '../../protocol/journal';
import { decodeText } from '../../source/encoding';
import { realPath } from '../../source/real-path';
import type { PlanFile } from './plan';
import { isInstalled, type Scope } from './scope';
import { sourcePath, type FoundMap } from './source-map';

const fs = { readFileSync, statSync };

export interface LoadedFile {
  code: string;
  /** Its real path. */
  file: string;
  found?: FoundMap;
}

/** Compilers differ in what they make of a BOM, of line ends and of legacy encodings. */
function essence(text: string): string {
  return text.replace(/[^ -~\n]+/g, '').trimEnd();
}

function stem(path: string): string {
  return basename(path).replace(/(\.min)?\.\w+$/, '');
}

export class WantedSources {
  constructor(
    readonly scope: Scope,
    private readonly planFile: PlanFile,
  ) {}

  of({ code, file, found }: LoadedFile): WantedSource[] {
    const { scope } = this;
    const { live, overlay = {} } = scope.plan;
    const paths = found?.map.sources.map((source) => (source ? sourcePath(found, source) : undefined)) ?? [];
    if (live) {
      const files = [file, ...paths].filter((path): path is string => path !== undefined && !isInstalled(path));
      this.planFile.note({ kind: 'loaded', files });
    }
    const mapped = paths.flatMap((path, index) => {
      if (path === undefined) return [];
      if (path !== file && Object.hasOwn(overlay, path)) this.note('prebuilt', path, file);
      const wanted = scope.wantedOf(path);
      return wanted ? this.mappedSource(wanted, index, found!, file) : [];
    });
    const own = paths.includes(file) ? undefined : scope.wantedOf(file);
    if (own && mapped.length === 0) return [own];
    if (own && own.chosen.length + own.marks.length > 0) return [...mapped, { ...own, others: undefined }];
    if (!found) this.noteUnmapped(code, file);
    return mapped;
  }

  private mappedSource(wanted: WantedSource, index: number, { map }: FoundMap, compiledFile: string): WantedSource {
    const { file } = wanted;
    const isBuilt = compiledFile !== realPath(file);
    const served = isBuilt ? undefined : this.scope.plan.overlay?.[file];
    const current = served ?? decodeText(fs.readFileSync(file)).text;
    const embedded = map.sourcesContent?.[index]?.replace(/^\uFEFF/, '');
    if (embedded) {
      const same = embedded === current || essence(embedded) === essence(current);
      if (!same && isBuilt) this.note('stale-build', file, compiledFile);
      return { ...wanted, mapped: { index, text: same ? current : embedded, doubtful: false } };
    }
    const doubtful = isBuilt && fs.statSync(file).mtimeMs > fs.statSync(compiledFile).mtimeMs;
    if (doubtful) this.note('maybe-stale', file, compiledFile);
    return { ...wanted, mapped: { index, text: current, doubtful } };
  }

  /** Only a guess, to explain a function that never reports. */
  private noteUnmapped(code: string, file: string): void {
    for (const target of this.scope.plan.targets) {
      const ownName = target.name
        .replace(/@.*/, '')
        .replace(/^.*\./, '')
        .replace(/^#|~\d+$/g, '');
      const declares = [
        `function ${ownName}(`,
        `${ownName} = (`,
        `// ${basename(target.file)}`,
        `/${basename(target.file)}\n`,
      ];
      if (stem(file) === stem(target.file) ? code.includes(ownName) : declares.some((text) => code.includes(text))) {
        this.note('no-source-map', target.file, file, target.name);
      }
    }
  }

  private note(obstacle: Obstacle, file: string, detail: string, name?: string): void {
    this.planFile.note({ kind: 'obstacle', obstacle, file, name, detail });
  }
}
