// Where a new helper goes: where the package ships it, and where no loader takes it for one of its own files.
import { basename, dirname, join, relative, sep } from 'node:path';
import picomatch from 'picomatch';
import { ancestors, isInside, type Project } from './project';

const SOURCE_FOLDERS = ['src', 'source', 'lib'];
/** Frameworks and test runners load every file in a folder of such a name. */
const LOADED_BY_CONVENTION =
  /^(pages|routes|api|commands|plugins|middleware|migrations|seeds|functions|tasks|tests?|__tests__)$/;
const LISTS_FILES = /\b(readdir(Sync)?|glob(Sync)?|require\.context|require-?(all|dir(ectory)?)|autoload)\b/i;

function isLoadedWhole(folder: string, project: Project): boolean {
  if (LOADED_BY_CONVENTION.test(basename(folder))) return true;
  const isNamedIn = (text: string): boolean =>
    ['/', "'", '"', '`'].some((before) => text.includes(before + basename(folder)));
  return project.hasSource(
    (text, file) =>
      LISTS_FILES.test(text) &&
      (dirname(file) === folder
        ? /__dirname|import\.meta/.test(text)
        : isNamedIn(text) && !SOURCE_FOLDERS.includes(basename(folder))),
  );
}

export function helperFolder(file: string, project: Project): string {
  // Outside the folder that holds the sources, a new file would move the compiler's output.
  const sources = [project.rootDir, ...SOURCE_FOLDERS.map((name) => join(project.folder, name))];
  const nearest = sources.find((candidate) => candidate && isInside(candidate, file)) ?? dirname(file);
  const movable = [nearest, ...ancestors(nearest)].filter((folder) =>
    isInside(project.rootDir || project.folder, folder),
  );
  const loaded = movable.findLast((folder) => isLoadedWhole(folder, project));
  return loaded ? dirname(loaded) : nearest;
}

/** The text of package.json with the helper among its `files`, if those name the source file and not the helper. */
export function manifestShipping(
  helper: string,
  { manifest, manifestFile, file, readFile }: Project,
): string | undefined {
  const { files, main } = manifest;
  if (!manifestFile || !Array.isArray(files)) return undefined;
  const pathOf = (each: string): string => relative(dirname(manifestFile), each).split(sep).join('/');
  const matches = (path: string, entry: string): boolean => {
    const pattern = entry.replace(/^!?\.?\/?|\/$/g, '');
    return pattern !== '' && picomatch([pattern, `${pattern}/**`], { dot: true })(path);
  };
  const isShipped = (path: string): boolean =>
    files.findLast((entry: string) => matches(path, entry))?.startsWith('!') === false || matches(path, String(main));
  if (!isShipped(pathOf(file)) || isShipped(pathOf(helper))) return undefined;
  // The list keeps its layout: the new entry is set off as its first one is.
  return readFile(manifestFile)!.replace(
    /("files"\s*:\s*\[)(\s*)((?:"[^"]*"|[^\]"])*?)(\s*\])/,
    (_, start, gap, entries, end) => {
      return `${start}${gap}${entries}${entries && `,${gap || ' '}`}${JSON.stringify(pathOf(helper))}${end}`;
    },
  );
}
