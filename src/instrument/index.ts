import { encode, type SourceMapMappings } from '@jridgewell/sourcemap-codec';
import { TRAILER } from '../protocol/markers';
import { CacheSites } from './caches';
import { watchComparison } from './comparisons';
import { Edits } from './edits';
import { columnShifts, decodeSections, editsByLine, identityMappings, shiftMappings } from './mappings';
import { insertMark } from './marks';
import { ModuleScope } from './module-scope';
import { insertProbes } from './probes';
import type { Request, Rewritten } from './request';
import { Sites } from './sites';
import { watchValue } from './watched-values';

export { enclosingSource } from './enclosing';

/** Puts the wanted probes and marks into one compiled file. Throws if the code cannot be parsed. */
export function instrument(request: Request): Rewritten {
  const { code, file } = request;
  const given = request.mappings && decodeSections(request.mappings);
  if (request.sources.some(({ isAudited }) => isAudited)) return watchCaches(request, given);
  const sites = new Sites(request, given ?? []);
  const functions = [...sites.functions.values()];
  const { expressions } = sites;
  const probed = request.sources.map((source) => ({
    file: source.file,
    names: [...functions, ...expressions].filter((site) => site.file === source.file).map((site) => site.source.name),
  }));
  const marked = [...sites.marks, ...sites.watchedValues.map(({ mark }) => mark)].map(({ index }) => index);
  const outcome = { probed, marked, obstacles: sites.obstacles };
  if (functions.length + expressions.length + marked.length + sites.comparisons.length === 0) {
    return { ...outcome, shifts: '' };
  }

  const edits = new Edits(code);
  const scope = new ModuleScope(file);
  insertProbes(functions, expressions, scope, edits);
  for (const { index, unit } of sites.marks) insertMark(index, unit, edits);
  for (const { mark, expression } of sites.watchedValues) watchValue(mark, expression, edits);
  for (const comparison of sites.comparisons) watchComparison(comparison, edits);
  return { ...outcome, ...applied(request, given, edits, `${scope}`) };
}

function watchCaches(request: Request, given: SourceMapMappings | undefined): Rewritten {
  const edits = new Edits(request.code);
  const { closureVariable } = new ModuleScope(request.file);
  const { found, obstacles, declarations } = new CacheSites(request, given ?? [], edits, closureVariable);
  const outcome = { probed: [], marked: [], obstacles, caches: found, shifts: '' };
  return declarations ? { ...outcome, ...applied(request, given, edits, TRAILER + declarations) } : outcome;
}

function applied(
  request: Request,
  given: SourceMapMappings | undefined,
  edits: Edits,
  trailer: string,
): Pick<Rewritten, 'code' | 'mappings' | 'shifts'> {
  const lines = editsByLine(request.code, edits.sorted());
  const before = given ?? (request.mapToItself ? identityMappings(request.code) : undefined);
  return {
    code: `${edits}${trailer}`,
    mappings: before && encode(shiftMappings(before, lines)),
    shifts: columnShifts(lines),
  };
}
