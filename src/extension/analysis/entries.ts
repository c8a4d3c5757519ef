// Finds the programs that a file is part of, by following imports backwards.
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Node } from '@babel/types';
import { createPathsMatcher, getTsconfig } from 'get-tsconfig';
import { readText } from '../../source/encoding';
import { parseSource } from '../../source/parse';
import { walk } from '../../source/walk';
import { SOURCE_FILE } from '../../protocol/paths';

const MAX_FOLLOWED = 200;
const PAGE_ROOTS = new Set(['body', 'getElementById', 'querySelector', 'addEventListener']);

interface Module {
  /** What its imports may stand for, without extensions. */
  imported: Set<string>;
  /** It does something when it is loaded, unlike a library's index, and needs no page for that. */
  runs: boolean;
}

function readIfPresent(file: string): string {
  return existsSync(file) ? readText(file) : '';
}

function withoutExtension(path: string): string {
  return path.replace(SOURCE_FILE, '');
}

function specifierOf(node: Node): string | undefined {
  if ('importKind' in node && node.importKind === 'type') return undefined;
  if ('source' in node && node.source?.type === 'StringLiteral') return node.source.value;
  if (node.type !== 'CallExpression') return undefined;
  const { callee, arguments: args } = node;
  const loads = callee.type === 'Import' || (callee.type === 'Identifier' && callee.name === 'require');
  return loads && args[0]?.type === 'StringLiteral' ? args[0].value : undefined;
}

function needsPage(node: Node): boolean {
  if (node.type !== 'MemberExpression') return /\.(vue|svelte|s?css)$/.test(specifierOf(node) ?? '');
  return (
    node.object.type === 'Identifier' &&
    node.object.name === 'document' &&
    node.property.type === 'Identifier' &&
    PAGE_ROOTS.has(node.property.name)
  );
}

function doesWork(statement: Node): boolean {
  if (statement.type === 'ExpressionStatement') return statement.expression.type !== 'AssignmentExpression';
  return statement.type.endsWith('Statement') && statement.type !== 'EmptyStatement';
}

function readModule(file: string, text: string): Module {
  try {
    const { program } = parseSource(text, file);
    const tsconfig = getTsconfig(file);
    const aliases = tsconfig && createPathsMatcher(tsconfig);
    const imported = new Set<string>();
    let isPage = false;
    walk({ node: program }, ({ node }) => {
      isPage ||= needsPage(node);
      const specifier = specifierOf(node);
      if (specifier === undefined) return;
      const paths = specifier.startsWith('.') ? [specifier] : (aliases?.(specifier) ?? []);
      for (const path of paths) imported.add(withoutExtension(resolve(dirname(file), path)));
    });
    return { imported, runs: !isPage && program.body.some(doesWork) };
  } catch {
    // A file that does not parse cannot be run either.
    return { imported: new Set(), runs: false };
  }
}

/** Those of `files` that load `file`, directly or not, that do work, and that nothing imports. Nearest first. */
export function entryFiles(file: string, files: string[]): string[] {
  const texts = new Map([file, ...files].map((each) => [each, readIfPresent(each)]));
  const modules = new Map<string, Module>();
  const moduleOf = (each: string): Module => {
    if (!modules.has(each)) modules.set(each, readModule(each, texts.get(each)!));
    return modules.get(each)!;
  };
  const importersOf = (each: string): string[] => {
    const stem = withoutExtension(each);
    const paths = stem === join(dirname(each), 'index') ? [stem, dirname(each)] : [stem];
    // Searching the text first spares parsing nearly every file.
    const mentions = (other: string): boolean => paths.some((path) => texts.get(other)!.includes(basename(path)));
    return files.filter((other) => mentions(other) && paths.some((path) => moduleOf(other).imported.has(path)));
  };

  const reached = new Set([file]);
  const entries = [];
  for (const each of reached) {
    const importers = importersOf(each);
    if (importers.length === 0 && moduleOf(each).runs) entries.push(each);
    if (reached.size < MAX_FOLLOWED) for (const importer of importers) reached.add(importer);
  }
  return entries;
}
