import { dirname, extname, join, relative, resolve, sep } from 'node:path';
import { lineEndOf, type Document } from './document';
import { extrasOf, helperText, isHelper, isUnchanged, type Extra, type Spelling } from './helper-text';
import { namedImports } from './imports';
import { ancestors, isInside, specifiersIn, type Project } from './project';

const STEMS = ['memoize', 'memoize-lru', 'memoize-cache'];
const SOURCE_FOLDERS = ['src', 'source', 'lib'];

/** The helper that one source file imports. */
export interface HelperLink {
  file: string;
  specifier: string;
  spelling: Spelling;
  usesRequire: boolean;
}

function isCommonJs(doc: Document, project: Project): boolean {
  if (doc.ast.program.body.some(({ type }) => /^(Import|Export)\w*Declaration$/.test(type))) return false;
  if (/\.[cm][jt]s$/i.test(doc.file)) return /\.c[jt]s$/i.test(doc.file);
  return project.manifest.type !== 'module';
}

function spellingOf(file: string, text: string | undefined, fallback: Spelling): Spelling {
  if (/\.[cm]?ts$/.test(file)) return 'typescript';
  if (text !== undefined) return /^module\.exports = /m.test(text) ? 'commonjs' : 'module';
  return file.endsWith('.mjs') ? 'module' : file.endsWith('.cjs') ? 'commonjs' : fallback;
}

/** A plain `.ts` or `.js` where the package gives that the source file's kind of module. */
function extensionFor(doc: Document, project: Project): string {
  const [, marked] = /\.([cm]?)[jt]sx?$/i.exec(doc.file) ?? [];
  const packageKind = project.manifest.type === 'module' ? 'm' : 'c';
  return `.${marked === packageKind ? '' : (marked ?? '')}${doc.isTypeScript ? 'ts' : 'js'}`;
}

function defaultFile(doc: Document, project: Project, spelling: Spelling): string {
  const extension = extensionFor(doc, project);
  const fits = (file: string): boolean => {
    const text = project.readFile(file);
    return text !== undefined && isHelper(text) && spellingOf(file, text, spelling) === spelling;
  };
  const folders = ancestors(doc.file).filter((folder) => isInside(project.folder, folder));
  const above = folders.flatMap((folder) => STEMS.map((stem) => join(folder, stem + extension)));
  // One in another folder may not be shipped with this file, unless the file loads it anyway.
  const isLoadable = (file: string): boolean => extname(file) === extension && isInside(project.folder, file);
  const existing = above.find(fits) ?? [...project.dependencies()].filter(isLoadable).find(fits);
  if (existing) return existing;
  // Outside the folder that holds the sources, a new file would move the compiler's output.
  const sources = [project.rootDir, ...SOURCE_FOLDERS.map((name) => join(project.folder, name))];
  const folder = sources.find((candidate) => candidate && isInside(candidate, doc.file)) ?? dirname(doc.file);
  const isFree = (stem: string): boolean =>
    project.readFile(join(folder, stem + extension)) === undefined &&
    (extension.length > 3 || !project.resolve(`./${stem}`, join(folder, 'index')));
  const stem = STEMS.find(isFree);
  if (!stem) throw new Error(`${folder} has no free name for the helper. Choose a file for it.`);
  return join(folder, stem + extension);
}

/** Which extension the project's imports of TypeScript files have. */
function typeScriptConvention(doc: Document, { compiler, manifest }: Project): 'ts' | 'js' | 'none' {
  const relatives = specifiersIn(doc.text).filter((specifier) => specifier.startsWith('.'));
  if (relatives.some((specifier) => /\.[cm]?tsx?$/.test(specifier))) return 'ts';
  if (relatives.some((specifier) => /\.[cm]?js$/.test(specifier))) return 'js';
  if (compiler?.allowImportingTsExtensions || compiler?.rewriteRelativeImportExtensions) return 'ts';
  if (relatives.some((specifier) => extname(specifier) === '')) return 'none';
  const runsOnNode = /\bnode( +--(?!import|require|loader)\S+)* +\S+\.[cm]?ts\b/.test(JSON.stringify(manifest.scripts));
  if (!compiler && runsOnNode) return 'ts';
  const isBundled = compiler?.noEmit && /^bundler$/i.test(compiler.moduleResolution ?? '');
  return (manifest.type === 'module' || doc.file.endsWith('.mts')) && !isBundled ? 'js' : 'none';
}

function specifierFor(doc: Document, project: Project, helper: string, usesRequire: boolean): string {
  const path = relative(dirname(doc.file), helper).split(sep).join('/');
  let specifier = path.startsWith('../') ? path : `./${path}`;
  if (doc.isTypeScript) {
    const convention = typeScriptConvention(doc, project);
    if (convention === 'none') specifier = specifier.replace(/\.ts$/, '');
    if (convention !== 'ts') specifier = specifier.replace(/(\.[cm]?)ts$/, '$1js');
  } else {
    const relatives = specifiersIn(doc.text).filter((other) => other.startsWith('.'));
    const isBare =
      relatives.length > 0
        ? relatives.every((other) => !/\.[cm]?js$/.test(other)) && relatives.some((other) => !extname(other))
        : usesRequire;
    if (isBare) specifier = specifier.replace(/\.js$/, '');
  }
  return specifier;
}

/** The helper that the file imports already, or else `chosen`, or else the nearest one or a place for one. */
export function linkHelper(doc: Document, project: Project, chosen: string | undefined): HelperLink {
  const commonJs = isCommonJs(doc, project);
  const wanted = doc.isTypeScript ? 'typescript' : commonJs ? 'commonjs' : 'module';
  // A compiler turns `import` into `require`, but Node's type stripping does not.
  const isStripped = doc.names.has('require') && typeScriptConvention(doc, project) === 'ts';
  const usesRequire = commonJs && (!doc.isTypeScript || isStripped);
  for (const { specifier } of namedImports(doc)) {
    const file = project.resolve(specifier);
    const text = file && project.readFile(file);
    if (text && isHelper(text)) return { file, specifier, spelling: spellingOf(file, text, wanted), usesRequire };
  }
  const file = chosen
    ? resolve(/\.[cm]?[jt]s$/.test(chosen) ? chosen : chosen + extensionFor(doc, project))
    : defaultFile(doc, project, wanted);
  const text = project.readFile(file);
  if (text !== undefined && !isHelper(text))
    throw new Error(`${file} exists and is not the helper. Choose another file.`);
  const isModuleByPackage = file.endsWith('.js') && project.manifest.type === 'module';
  const spelling = spellingOf(file, text, isModuleByPackage || !commonJs ? 'module' : 'commonjs');
  if (spelling !== wanted && !(wanted === 'module' && spelling === 'commonjs')) {
    throw new Error(`It cannot import ${file}. Choose a helper that ends in ${extensionFor(doc, project)}.`);
  }
  return { file, specifier: specifierFor(doc, project, file, usesRequire), spelling, usesRequire };
}

/** The helper's text once it has `needed`. One that the user has changed is left as it is. */
export function helperWith(link: HelperLink, current: string | undefined, needed: Extra[], eol: string): string {
  const present = current === undefined ? [] : extrasOf(current);
  const missing = needed.filter((extra) => !present.includes(extra));
  if (current !== undefined && missing.length === 0) return current;
  if (current !== undefined && !isUnchanged(current)) {
    const advice = 'Move it aside, apply again, and carry your changes over.';
    throw new Error(`${link.file} lacks ${missing.join(' and ')}, and you have changed it. ${advice}`);
  }
  return helperText(link.spelling, [...present, ...missing]).replace(/\n/g, current ? lineEndOf(current) : eol);
}
