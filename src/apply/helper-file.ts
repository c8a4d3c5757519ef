import { dirname, extname, join, relative, resolve, sep } from 'node:path';
import { lineEndOf, type Document } from './document';
import {
  helperText,
  infersKeys,
  isHelper,
  isUnchanged,
  kindOf,
  partsOf,
  sealed,
  type HelperKind,
  type Part,
  type Spelling,
} from './helper-text';
import { helperFolder } from './helper-place';
import { namedImports } from './imports';
import { ancestors, isInside, specifiersIn, type Project } from './project';

const STEMS = ['memoize', 'memoize-lru', 'memoize-cache'];

/** The helper that one source file imports. */
export interface HelperLink {
  file: string;
  specifier: string;
  spelling: Spelling;
  infersKeys: boolean;
}

export interface HelperNeeds {
  parts: Part[];
  kind?: HelperKind;
  /** The file that the user has chosen for it. */
  chosen?: string;
  /** The specifier that the function's cache has now. */
  preferred?: string;
}

/** The calls of a helper that infers keys rely on that, so it is never replaced. A second one is written beside it. */
function canServe(helper: string, { parts, kind }: HelperNeeds): boolean {
  if (!isHelper(helper)) return false;
  return !infersKeys(helper) || (kind !== 'small' && parts.every((part) => partsOf(helper).includes(part)));
}

function runsOnDeno(doc: Document, { isForDeno, compiler, manifest }: Project): boolean {
  if (isForDeno || specifiersIn(doc.text).some((specifier) => /^(jsr|npm|https?):/.test(specifier))) return true;
  return doc.names.has('Deno') && !compiler && Object.keys(manifest).length === 0;
}

function isCommonJs(doc: Document, project: Project): boolean {
  if (doc.ast.program.body.some(({ type }) => /^(Import|Export)\w*Declaration$/.test(type))) return false;
  if (/\.[cm][jt]s$/i.test(doc.file)) return /\.c[jt]s$/i.test(doc.file);
  const isModuleByDefault = doc.scripts !== undefined || (runsOnDeno(doc, project) && !doc.names.has('require'));
  return project.manifest.type !== 'module' && !isModuleByDefault;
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

function nearestHelper(doc: Document, project: Project, spelling: Spelling, needs: HelperNeeds): string | undefined {
  const extension = extensionFor(doc, project);
  const fits = (file: string): boolean => {
    const text = project.readFile(file);
    return text !== undefined && canServe(text, needs) && spellingOf(file, text, spelling) === spelling;
  };
  const folders = ancestors(doc.file).filter((folder) => isInside(project.folder, folder));
  const above = folders.flatMap((folder) => STEMS.map((stem) => join(folder, stem + extension)));
  // One in another folder may not be shipped with this file, unless the file loads it anyway.
  const isLoadable = (file: string): boolean => extname(file) === extension && isInside(project.folder, file);
  return above.find(fits) ?? [...project.dependencies()].filter(isLoadable).find(fits);
}

function spellingFor(doc: Document, project: Project): Spelling {
  return doc.isTypeScript ? 'typescript' : isCommonJs(doc, project) ? 'commonjs' : 'module';
}

export function hasHelper(doc: Document, project: Project): boolean {
  return nearestHelper(doc, project, spellingFor(doc, project), { parts: [] }) !== undefined;
}

function newFile(doc: Document, project: Project): string {
  const extension = extensionFor(doc, project);
  const folder = helperFolder(doc.file, project);
  const isFree = (stem: string): boolean =>
    project.readFile(join(folder, stem + extension)) === undefined &&
    (extension.length > 3 || !project.resolve(`./${stem}`, join(folder, 'index')));
  const stem = STEMS.find(isFree);
  if (!stem) throw new Error(`${folder} has no free name for the helper. Choose a file for it.`);
  return join(folder, stem + extension);
}

/** Which extension the project's imports of TypeScript files have. */
function typeScriptConvention(doc: Document, project: Project): 'ts' | 'js' | 'none' {
  if (runsOnDeno(doc, project)) return 'ts';
  const { compiler, manifest } = project;
  const relatives = specifiersIn(doc.text).filter((specifier) => specifier.startsWith('.'));
  if (relatives.some((specifier) => /\.[cm]?tsx?$/.test(specifier))) return 'ts';
  if (relatives.some((specifier) => /\.[cm]?js$/.test(specifier))) return 'js';
  if (compiler?.allowImportingTsExtensions || compiler?.rewriteRelativeImportExtensions) return 'ts';
  if (relatives.some((specifier) => extname(specifier) === '')) return 'none';
  const runsOnNode = /\bnode( +--(?!import|require|loader)\S+)* +\S+\.[cm]?ts\b/.test(JSON.stringify(manifest.scripts));
  if (!compiler && runsOnNode) return 'ts';
  const isBundled = doc.scripts || (compiler?.noEmit && /^bundler$/i.test(compiler.moduleResolution ?? ''));
  if (isBundled) return 'none';
  if (manifest.type === 'module' || doc.file.endsWith('.mts')) return 'js';
  // A package without a `type` can still ship ES modules, in which Node needs the extension.
  const emitsModules = /^(es|preserve)/i.test(compiler?.module ?? '') && !compiler?.noEmit;
  // webpack would not find the `.ts` file behind it.
  const hasWebpack = 'webpack' in { ...manifest.dependencies, ...manifest.devDependencies };
  return emitsModules && !hasWebpack && project.spellsExtensions() ? 'js' : 'none';
}

function specifierFor(doc: Document, project: Project, helper: string): string {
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
        : usesRequire(doc, project);
    if (isBare) specifier = specifier.replace(/\.js$/, '');
  }
  return specifier;
}

/** Whether the file takes its imports through `require`. Throws if it can take none. */
export function usesRequire(doc: Document, project: Project): boolean {
  const { compiler, manifest } = project;
  if (doc.isTypeScript && compiler && !doc.scripts) {
    const module = compiler.module?.toLowerCase() ?? '';
    const isScript = !doc.ast.program.body.some(({ type }) => /^(TS)?(Import|Export)/.test(type));
    if (isScript && (compiler.outFile || module === 'none')) {
      throw new Error('The project is compiled without modules, so this file cannot import a cache.');
    }
    const isCommonJsFile = /\.cts$/i.test(doc.file) || (!/\.mts$/i.test(doc.file) && manifest.type !== 'module');
    if (compiler.verbatimModuleSyntax && (module === 'commonjs' || (module.startsWith('node') && isCommonJsFile))) {
      throw new Error('With verbatimModuleSyntax, a CommonJS file cannot have the `import` that the edit needs.');
    }
  }
  // A compiler turns `import` into `require`, but Node's type stripping does not.
  const isStripped = doc.names.has('require') && typeScriptConvention(doc, project) === 'ts';
  return isCommonJs(doc, project) && (!doc.isTypeScript || isStripped);
}

/** The helper that the file imports already, or else `chosen`, or else the nearest one or a place for one. */
export function linkHelper(doc: Document, project: Project, needs: HelperNeeds): HelperLink {
  const { chosen, preferred } = needs;
  const commonJs = isCommonJs(doc, project);
  const wanted = spellingFor(doc, project);
  for (const specifier of [...(preferred ? [preferred] : []), ...namedImports(doc).map((named) => named.specifier)]) {
    const file = project.resolve(specifier);
    const text = file && project.readFile(file);
    if (text && canServe(text, needs)) {
      return { file, specifier, spelling: spellingOf(file, text, wanted), infersKeys: infersKeys(text) };
    }
  }
  const file = chosen
    ? resolve(/\.[cm]?[jt]s$/.test(chosen) ? chosen : chosen + extensionFor(doc, project))
    : (nearestHelper(doc, project, wanted, needs) ?? newFile(doc, project));
  const text = project.readFile(file);
  if (text !== undefined && !isHelper(text))
    throw new Error(`${file} exists and is not the helper. Choose another file.`);
  if (text !== undefined && !canServe(text, needs)) {
    throw new Error(`${file} is an older helper that lacks what this cache needs. Choose another file.`);
  }
  const isModuleByPackage = file.endsWith('.js') && project.manifest.type === 'module';
  const spelling = spellingOf(file, text, isModuleByPackage || !commonJs ? 'module' : 'commonjs');
  if (spelling !== wanted && !(wanted === 'module' && spelling === 'commonjs')) {
    throw new Error(`It cannot import ${file}. Choose a helper that ends in ${extensionFor(doc, project)}.`);
  }
  return { file, specifier: specifierFor(doc, project, file), spelling, infersKeys: infersKeys(text ?? '') };
}

/** The helper's text once it has `parts`, and is of `kind` if that is given. One that the user has changed stays. */
export function helperWith(
  link: HelperLink,
  current: string | undefined,
  { parts, kind }: { parts: Part[]; kind?: HelperKind },
  { eol, indentUnit }: Document,
): string {
  if (current === undefined) {
    const text = helperText(link.spelling, parts, kind);
    const indented =
      indentUnit === '\t' ? text.replace(/^( {2})+/gm, (spaces) => '\t'.repeat(spaces.length / 2)) : text;
    return sealed(indented).replace(/\n/g, eol);
  }
  const present = partsOf(current);
  const missing = parts.filter((part) => !present.includes(part));
  if (missing.length === 0 && (kind ?? kindOf(current)) === kindOf(current)) return current;
  if (!isUnchanged(current)) {
    const fault = missing.length > 0 ? `lacks ${missing.join(' and ')}` : `is not the ${kind} cache`;
    const advice = 'Move it aside, apply again, and carry your changes over.';
    throw new Error(`${link.file} ${fault}, and you have changed it. ${advice}`);
  }
  const text = helperText(link.spelling, [...present, ...missing], kind ?? kindOf(current));
  return text.replace(/\n/g, lineEndOf(current));
}
