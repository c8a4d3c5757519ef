// Finds the programs that a file is part of, by following imports backwards.
import { existsSync } from 'node:fs';
import type { Node } from '@babel/types';
import { ModuleResolver } from '../../safety/modules/resolver';
import { readText } from '../../source/encoding';
import { ImportGraph } from '../../source/import-graph';
import { parseSource } from '../../source/parse';
import { realPath } from '../../source/real-path';
import { walk } from '../../source/walk';

const MAX_FOLLOWED = 200;
const PAGE_ROOTS = new Set(['body', 'getElementById', 'querySelector', 'addEventListener']);

interface Module {
  /** The specifiers that it loads when it runs. */
  loads: Set<string>;
  /** It does something when it is loaded, unlike a library's index, and needs no page for that. */
  runs: boolean;
}

function readIfPresent(file: string): string {
  return existsSync(file) ? readText(file) : '';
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
    const loads = new Set<string>();
    let isPage = false;
    walk({ node: program }, ({ node }) => {
      isPage ||= needsPage(node);
      const specifier = specifierOf(node);
      if (specifier !== undefined) loads.add(specifier);
    });
    return { loads, runs: !isPage && program.body.some(doesWork) };
  } catch {
    // A file that does not parse cannot be run either.
    return { loads: new Set(), runs: false };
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
  const resolver = new ModuleResolver();
  const graph = new ImportGraph(files, { textOf: (each) => texts.get(each), resolve: resolver.resolve.bind(resolver) });
  // The graph also has imports of types, and those in comments.
  const importersOf = (each: string): string[] =>
    graph
      .importsOf(realPath(each))
      .filter((found) => moduleOf(found.file).loads.has(found.specifier))
      .map((found) => found.file);

  const reached = new Set([file]);
  const entries = [];
  for (const each of reached) {
    const importers = importersOf(each);
    if (importers.length === 0 && moduleOf(each).runs) entries.push(each);
    if (reached.size < MAX_FOLLOWED) for (const importer of importers) reached.add(importer);
  }
  return entries;
}
