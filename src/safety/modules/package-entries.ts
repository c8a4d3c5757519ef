// Whether a file is one that its package offers to its users.
import { join, relative, sep } from 'node:path';
import type { Module } from './module';

interface Manifest {
  name?: string;
  private?: boolean;
  exports?: unknown;
  main?: unknown;
  module?: unknown;
}

const BUILD_FOLDERS = /^((\.|src|source|lib|dist|build|out|esm?|cjs|mjs|node|types)\/)+/;

function pathsIn(field: unknown): string[] {
  if (typeof field === 'string') return [field];
  return typeof field === 'object' && field !== null ? Object.values(field).flatMap(pathsIn) : [];
}

/** What a source and the files that are built from it have in common. */
function withoutBuild(path: string): string {
  return path.replace(BUILD_FOLDERS, '').replace(/\.[^/]*$/, '');
}

function matches(entry: string, path: string): boolean {
  const [before, after] = entry.split('*');
  if (after !== undefined) return path.startsWith(before) && path.endsWith(after);
  return path === entry || path === `${entry}/index`;
}

function manifestIn(folder: string, { project }: Module): Manifest {
  try {
    return JSON.parse(project.textOf(join(folder, 'package.json')) ?? '{}') ?? {};
  } catch {
    // Nothing can install such a package.
    return {};
  }
}

export function isPackageEntry(module: Module): boolean {
  const folder = module.project.disk.packageFolder(module.file);
  const manifest = manifestIn(folder, module);
  const entries = pathsIn([manifest.exports, manifest.main, manifest.module]);
  // A private package has users only inside a larger workspace.
  const isAlone = folder === module.workspace.folder;
  if ((manifest.private && isAlone) || (entries.length === 0 && !manifest.name)) return false;
  const path = withoutBuild(relative(folder, module.file).replaceAll(sep, '/'));
  // A bundle is often named after the package, and built from an index.
  return ['index', ...entries.map(withoutBuild)].some((entry) => matches(entry, path));
}
