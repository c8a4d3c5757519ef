// An expression gets a cache through a function of its own or, without inputs, a constant.
import { appliedCache, inlineCache } from '../source/caches';
import { listExpressions } from '../source/expressions';
import type { Expression } from '../source/memoizable';
import { isShared } from '../source/shared-calls';
import { addConditions, removeConditions } from './conditions';
import { canBeConstant, constantOf, makeConstant, mayBePromise, removeConstant } from './constant';
import type { Document } from './document';
import { extract, inline, isExtracted } from './extract';
import { applyToFunction, removeFromFunction, type Edited, type Wanted } from './function';
import { Kinds, without } from './inline/kinds';
import type { Project } from './project';
import { extractShared, inlineShared } from './shared-calls';

function extractedCallee(doc: Document, { path }: Expression): string | undefined {
  const id = doc.source(path.node.callee);
  return doc.functions.find(({ path: { node } }) => isExtracted(doc, node) && node.id!.name === id)?.name;
}

/** Takes out whatever Apply has written for a name. An extracted expression goes back, and its name is given. */
export function restore(original: Document, name: string): { doc: Document; expression?: string } {
  const constant = original.findExpression(name);
  let doc = original;
  let extracted: string | undefined = name;
  if (constant) {
    const declaration = constantOf(original, constant.path)?.declaration;
    if (!declaration) throw new Error('It is not memoized.');
    doc = removeConditions(original, declaration, name);
    doc = removeConstant(doc, doc.findExpression(name)!);
    extracted = extractedCallee(original, constant);
  } else {
    doc = removeFromFunction(original, name);
  }
  const shared = extracted && inlineShared(doc, extracted);
  if (shared) return shared;
  const inlined = extracted && inline(doc, extracted);
  if (!inlined) return { doc, expression: constant?.name };
  const owner = inlined.doc.functions.findLast(({ start, end }) => start <= inlined.start && inlined.start < end);
  const candidates = owner ? listExpressions(owner).filter(({ start }) => start === inlined.start) : [];
  const moved = original.find(extracted!).path.node;
  const expression = candidates.findLast(({ path }) =>
    original.source(moved).includes(inlined.doc.source(path.node.callee)),
  );
  return { doc: inlined.doc, expression: (expression ?? candidates[0])?.name };
}

/** What stands for an expression that Apply has extracted: its function, or the call in its constant. */
export function nameAfterExtraction(doc: Document, name: string): string | undefined {
  const extracted = doc.functions.filter(({ path }) => isExtracted(doc, path.node));
  const candidates = extracted.flatMap((fn) => {
    if (appliedCache(fn.path) ?? inlineCache(fn.path)) return [fn.name];
    const calls = doc.functions.flatMap(listExpressions).filter(({ path }) => constantOf(doc, path));
    return calls.map((call) => call.name);
  });
  return candidates.find((candidate) => {
    try {
      return restore(doc, candidate).expression === name;
    } catch {
      // Other code uses its cache, so it cannot be traced back.
      return false;
    }
  });
}

export function applyToExpression(original: Document, found: Expression, wanted: Wanted, project: Project): Edited {
  if (constantOf(original, found.path)) {
    if (canBeConstant(original, found, wanted.settings)) return { doc: original };
    const { doc, expression } = restore(original, found.name);
    return applyToExpression(doc, doc.findExpression(expression!)!, wanted, project);
  }
  if (found.refusal) throw new Error(found.refusal);
  if (canBeConstant(original, found, wanted.settings)) {
    const [doc, name] = makeConstant(original, found, project.isInCycle());
    const { declaration } = constantOf(doc, doc.findExpression(name)!.path)!;
    return { doc: addConditions(doc, declaration, name, wanted.conditions ?? []) };
  }
  const { doc, name, renamed } = isShared(found)
    ? extractShared(original, found)
    : extract(original, found, 'cached', wanted.settings);
  const mayWait = (isShared(found) ? found.places : [found]).some(({ path }) => mayBePromise(path, original));
  const results = new Kinds(original, project).ofValue(found.path);
  const moved = { ...wanted, results: mayWait ? results : without(results, 'thenable') };
  return applyToFunction(doc, name, renamed ? withParameters(moved, renamed) : moved, project);
}

/** The same wishes, for a function whose parameters stand for the paths. */
function withParameters(wanted: Wanted, renamed: Map<string, string>): Wanted {
  const { settings, seen } = wanted;
  const keys = [...renamed].flatMap(([path, parameter]) => (seen?.keys[path] ? [[parameter, seen.keys[path]]] : []));
  return {
    ...wanted,
    settings: { ...settings, keyBy: [...renamed.values()], per: settings.per && renamed.get(settings.per) },
    seen: seen && { ...seen, keys: Object.fromEntries(keys) },
  };
}
