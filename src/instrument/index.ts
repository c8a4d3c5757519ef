import { encode } from '@jridgewell/sourcemap-codec';
import { Edits } from './edits';
import { columnShifts, decodeSections, editsByLine, identityMappings, shiftMappings } from './mappings';
import { insertMark } from './marks';
import { ModuleScope } from './module-scope';
import { insertProbes } from './probes';
import type { Request, Rewritten } from './request';
import { Sites } from './sites';

/** Puts the wanted probes and marks into one compiled file. Throws if the code cannot be parsed. */
export function instrument(request: Request): Rewritten {
  const { code, file } = request;
  const given = request.mappings && decodeSections(request.mappings);
  const sites = new Sites(request, given ?? []);
  const functions = [...sites.functions.values()];
  const expressions = [...sites.expressions.values()].sort(
    (a, b) => a.compiled.node.start! - b.compiled.node.start! || b.compiled.node.end! - a.compiled.node.end!,
  );
  const probed = request.sources.map((source) => ({
    file: source.file,
    names: [...functions, ...expressions].filter((site) => site.file === source.file).map((site) => site.source.name),
  }));
  const outcome = { probed, marked: sites.marks.map(({ index }) => index), obstacles: sites.obstacles };
  if (functions.length + expressions.length + sites.marks.length === 0) return { ...outcome, shifts: '' };

  const edits = new Edits(code);
  const scope = new ModuleScope(file);
  insertProbes(functions, expressions, scope, edits);
  for (const { index, unit } of sites.marks) insertMark(index, unit, edits);
  const lines = editsByLine(code, edits.sorted());
  const before = given ?? (request.mapToItself ? identityMappings(code) : undefined);
  return {
    ...outcome,
    code: `${edits}${scope}`,
    mappings: before && encode(shiftMappings(before, lines)),
    shifts: columnShifts(lines),
  };
}
