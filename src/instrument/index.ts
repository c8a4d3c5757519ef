import type { Function as FunctionNode } from '@babel/types';
import { decode, encode } from '@jridgewell/sourcemap-codec';
import type { Obstacle } from '../protocol/journal';
import { functionPaths, listFunctions, refusalOf, type SourceFunction } from '../source/functions';
import { dottedName } from '../source/names';
import { parseSource } from '../source/parse';
import type { Path } from '../source/walk';
import { Edits } from './edits';
import { locateCompiled } from './locate';
import { identityMappings, shiftMappings } from './mappings';
import { insertProbes, type Site } from './probes';

export interface WantedSource {
  file: string;
  chosen: string[];
  /** A survey wants every function. */
  all: boolean;
  /** Absent when the code is the source itself. */
  mapped?: {
    index: number;
    text: string;
    /** The text may have changed since the build, so a function found by position must also match by name. */
    doubtful: boolean;
  };
}

export interface Request {
  code: string;
  file: string;
  /** The encoded mappings of the code's source map. */
  mappings?: string;
  sources: WantedSource[];
  /** Whether code without a map needs one. */
  mapToItself: boolean;
}

export interface Rewritten {
  code: string;
  mappings?: string;
  sites: { file: string; name: string; chosen: boolean }[];
  obstacles: { obstacle: Obstacle; file: string; name?: string; detail: string }[];
}

function ownName(dotted: string): string {
  return dotted.slice(dotted.lastIndexOf('.') + 1).replace(/~\d+$/, '');
}

function namesAgree(source: SourceFunction, compiled: Path<FunctionNode>): boolean {
  const [wanted, found] = [ownName(source.name), ownName(dottedName(compiled))];
  // Compilers lower private methods, default exports and getters to names of their own.
  return (
    found === wanted || (wanted.startsWith('#') && found.includes(wanted.slice(1))) || /^(default_\d+|get)$/.test(found)
  );
}

function isAsmJs({ node, parent }: Path): boolean {
  const body = 'body' in node ? node.body : undefined;
  const directives = body && 'directives' in body ? body.directives : [];
  return directives.some(({ value }) => value.value === 'use asm') || (parent !== undefined && isAsmJs(parent));
}

function findSites({ code, file, mappings, sources }: Request, obstacles: Rewritten['obstacles']): Site[] {
  const ast = parseSource(code, file);
  const functionsOf = new Map<WantedSource, SourceFunction[]>();
  const byIndex = new Map<number, SourceFunction[]>();
  for (const source of sources) {
    try {
      const functions = listFunctions(source.mapped ? parseSource(source.mapped.text, source.file) : ast);
      functionsOf.set(source, functions);
      if (source.mapped) byIndex.set(source.mapped.index, functions);
    } catch (error) {
      obstacles.push({ obstacle: 'unparsable', file: source.file, detail: (error as Error).message });
    }
  }
  const located = byIndex.size > 0 ? locateCompiled(functionPaths(ast), decode(mappings!), byIndex) : undefined;
  const hasAsmJs = code.includes('use asm');

  const sites = new Map<FunctionNode, Site>();
  for (const [{ file: sourceFile, chosen, all, mapped }, functions] of functionsOf) {
    const missing = new Set(chosen);
    for (const source of functions) {
      if (source.refusal || !(all || missing.has(source.name))) continue;
      const compiled = mapped ? located!.get(source) : source.path;
      if (!compiled || refusalOf(compiled.node) || (hasAsmJs && isAsmJs(compiled))) continue;
      if (mapped?.doubtful && !namesAgree(source, compiled)) continue;
      sites.set(compiled.node, { file: sourceFile, source, compiled, chosen: missing.delete(source.name) });
    }
    const obstacle = mapped?.doubtful ? 'stale-build' : 'not-found';
    for (const name of missing) obstacles.push({ obstacle, file: sourceFile, name, detail: file });
  }
  return [...sites.values()];
}

/** Puts probes into the wanted functions of one compiled file. Throws if the code cannot be parsed. */
export function instrument(request: Request): Rewritten {
  const obstacles: Rewritten['obstacles'] = [];
  const sites = findSites(request, obstacles);
  if (sites.length === 0) return { code: request.code, sites: [], obstacles };

  const edits = new Edits(request.code);
  const declarations = insertProbes(sites, request.file, edits);
  const before =
    request.mappings !== undefined ? decode(request.mappings) : request.mapToItself && identityMappings(request.code);
  return {
    code: `${edits}\n${declarations}`,
    mappings: before ? encode(shiftMappings(before, request.code, edits.sorted())) : undefined,
    sites: sites.map(({ file, source, chosen }) => ({ file, name: source.name, chosen })),
    obstacles,
  };
}
