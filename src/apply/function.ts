import type { Node } from '@babel/types';
import type MagicString from 'magic-string';
import { cacheSettingsOf, sameCache, type CacheKind, type CacheSettings } from '../protocol/settings';
import { appliedCache, inlineCache, type AppliedCache } from '../source/caches';
import type { SourceFunction } from '../source/functions';
import { addToken, removeUnusedToken, repetitionOf, tokenIn } from './closure';
import { addConditions, clause, readConditions, removeConditions } from './conditions';
import { consultCache } from './consult';
import { declareCache, removeCache, topLevelDeclaration, type Creation } from './declaration';
import { contains, ownName, topLevelStatement, type Document } from './document';
import { linkHelper, usesRequire, type HelperLink } from './helper-file';
import { helperKind, type Part } from './helper-text';
import { dropUnusedImports, HelperImport } from './imports';
import { addInline, NotInline, removeInline, resizeInline, type InlineRequest } from './inline';
import { infersPredicate, infersThroughRecursion } from './inference';
import { pathOf, readKeyBy } from './key-reads';
import { ensureAdapter, lruCacheObstacle, readLruSettings, removeUnusedAdapter, spellLruOptions } from './lru-cache';
import { hidesArgument } from './parameters';
import type { Project } from './project';
import { stopConsulting } from './restore';
import { retriesIn } from './retries';
import { isOn, partsFor, readLimits, readSettings, spellLimits, spellSettings, updateSettings } from './settings';
import { canWrap, functionOptions, pureMark, standsAlone, unwrap, wrap, wrappingChangesTypes } from './wrap';

export interface Wanted extends Omit<InlineRequest, 'isChosen'> {
  /** Without one, a function keeps the kind that it has, and a new cache is inline. */
  cache?: CacheKind;
  /** Without them, a comment that is there stays. */
  conditions?: string[];
  /** Where a new helper goes. */
  helperFile?: string;
}

export interface Edited {
  doc: Document;
  /** The helper that the edit imports, and the optional parts that it needs. */
  helper?: { link: HelperLink; parts: Part[] };
  /** Why plain lines would not do, as a clause. */
  whyNotInline?: string;
}

export function settingsIn(doc: Document, fn: SourceFunction, applied: AppliedCache): CacheSettings {
  const { options, adapter, lookup } = applied;
  const settings = adapter
    ? { ...readLruSettings(doc, options, adapter), ...readLimits(doc, applied.limits) }
    : readSettings(doc, options);
  const values = lookup?.call.arguments;
  const per = values?.[0] && isOn(options, 'perOwner') ? pathOf(values[0], fn.path.node) : undefined;
  return cacheSettingsOf({ ...settings, per, keyBy: values && readKeyBy(fn.path, values, per) });
}

function hasInferredRecursion(doc: Document, fn: SourceFunction): boolean {
  return doc.isTypeScript && infersThroughRecursion(fn.path.node, ownName(fn));
}

/** Why the function cannot consult a cache in its body, if it cannot. */
function obstacleInBody(doc: Document, fn: SourceFunction, keyBy: string[] | undefined): string | undefined {
  if (repetitionOf(fn.path).inHead) {
    return "It is made in a parameter's default or the head of a loop. Move it to a statement of its own.";
  }
  if (hidesArgument(fn.path.node, keyBy)) {
    return 'The defaults of this arrow hide an argument from its body. Write it with `function`.';
  }
  if (hasInferredRecursion(doc, fn)) {
    return 'With a cache in between, TypeScript cannot infer what its recursion returns. Give it a return type.';
  }
  if (doc.isTypeScript && infersPredicate(fn.path.node)) {
    return 'With a cache in between, TypeScript cannot infer a type predicate. Give it a return type.';
  }
  return undefined;
}

function choosesWrapper(doc: Document, fn: SourceFunction, { settings, cache }: Wanted, project: Project): boolean {
  const obstacle = obstacleInBody(doc, fn, settings.keyBy);
  const needsBody =
    cache === 'lru-cache' || settings.keyBy || settings.per || retriesIn(doc, fn, settings.keyBy).length > 0;
  if (!needsBody && canWrap(doc, fn.path)) {
    const isolatedDeclarations = Boolean(project.compiler?.isolatedDeclarations);
    return obstacle !== undefined || !wrappingChangesTypes(doc, fn.path, isolatedDeclarations);
  }
  if (obstacle) throw new Error(obstacle);
  return false;
}

/** `cacheFor` gives the expression of the cache, and may declare it. */
function addLookup(
  original: Document,
  name: string,
  settings: CacheSettings,
  cacheFor: (doc: Document, text: MagicString, fn: SourceFunction) => string,
): Document {
  const { perInstance, body } = repetitionOf(original.find(name).path);
  const doc = body ? addToken(original, body) : original;
  const fn = doc.find(name);
  const closure = [...(body ? [tokenIn(repetitionOf(fn.path).body!)!] : []), ...(perInstance ? ['this'] : [])];
  return doc.edit((text) => consultCache(doc, text, fn, cacheFor(doc, text, fn), closure, settings));
}

function removeLookup(original: Document, fn: SourceFunction): Document {
  const doc = original.edit((text) => stopConsulting(original, text, fn.path.node));
  const { body } = repetitionOf(doc.find(fn.name).path);
  return body ? removeUnusedToken(doc, body) : doc;
}

function neededParts(doc: Document, fn: SourceFunction, settings: CacheSettings): Part[] {
  return retriesIn(doc, fn, settings.keyBy).length > 0 ? [...partsFor(settings), 'retry'] : partsFor(settings);
}

function addLruCache(original: Document, fn: SourceFunction, wanted: Wanted, project: Project): Edited {
  const { settings } = wanted;
  const obstacle = lruCacheObstacle(project) ?? obstacleInBody(original, fn, settings.keyBy);
  if (obstacle) throw new Error(obstacle);
  const options = spellLruOptions(settings);
  const adapter = ensureAdapter(original, neededParts(original, fn, settings));
  const imports = new HelperImport(original, 'lru-cache');
  const limits = spellLimits(settings);
  const creation: Creation = {
    code: `${pureMark(original)}${adapter.name}(${pureMark(original)}new ${imports.local('LRUCache')}(${options})${limits && `, { ${limits} }`})`,
    type: `ReturnType<typeof ${adapter.name}>`,
    isInCycle: project.isInCycle(),
  };
  const doc = addLookup(adapter.doc, fn.name, settings, (...place) => declareCache(...place, creation));
  return { doc: imports.addTo(doc, { usesRequire: usesRequire(original, project), isFirst: creation.isInCycle }) };
}

function addHelperCache(original: Document, fn: SourceFunction, wanted: Wanted, project: Project): Edited {
  const { settings } = wanted;
  const wraps = choosesWrapper(original, fn, wanted, project);
  const parts = neededParts(original, fn, settings);
  const link = linkHelper(original, project, { chosen: wanted.helperFile, parts, kind: helperKind(wanted.cache) });
  const helper = new HelperImport(original, link.specifier);
  const isInCycle = project.isInCycle();
  const creation = (): Creation => {
    const type = helper.local('MemoCache');
    return {
      code: `${pureMark(original)}new ${type}({ ${spellSettings(settings, helper).join(', ')} })`,
      type,
      isInCycle,
    };
  };
  const addWrapper = (text: MagicString): void => {
    const options = functionOptions(original, fn.path, link.infersKeys);
    // `memoize` adds its controls to the function's type, and TypeScript would no longer see a call of itself.
    if (standsAlone(original, fn.path, project) && !hasInferredRecursion(original, fn)) {
      wrap(text, fn.path.node, pureMark(original) + helper.local('memoize'), [
        ...spellSettings(settings, helper),
        ...options,
      ]);
    } else {
      const mark = repetitionOf(fn.path).body ? '' : pureMark(original);
      wrap(text, fn.path.node, `${mark}${declareCache(original, text, fn, creation())}.memoize`, options);
    }
  };
  const doc = wraps
    ? original.edit(addWrapper)
    : addLookup(original, fn.name, settings, (...place) => declareCache(...place, creation()));
  return {
    doc: helper.addTo(doc, { usesRequire: usesRequire(original, project), isFirst: isInCycle }),
    helper: { link, parts },
  };
}

/** Changes a cache where it stands, so that code which uses it stays valid. Gives nothing if it must be made anew. */
function retune(original: Document, fn: SourceFunction, wanted: Wanted, project: Project): Edited | undefined {
  const { settings, cache } = wanted;
  const applied = appliedCache(fn.path)!;
  const current = settingsIn(original, fn, applied);
  const { options, lookup, specifier } = applied;
  if (applied.adapter) {
    if ((cache ?? 'lru-cache') !== 'lru-cache' || !sameCache(current, settings, 'maxsize', 'ttlMs')) return undefined;
    if (sameCache(current, settings)) return { doc: original };
    return { doc: original.edit((text) => text.update(options.start!, options.end!, spellLruOptions(settings))) };
  }
  const keepsKey = current.keyBy?.join() === settings.keyBy?.join() && current.per === settings.per;
  if (cache === 'lru-cache' || cache === 'inline' || (!keepsKey && !lookup)) return undefined;
  const parts = keepsKey ? partsFor(settings) : neededParts(original, fn, settings);
  const link = linkHelper(original, project, {
    chosen: wanted.helperFile,
    parts,
    kind: helperKind(cache),
    preferred: specifier,
  });
  if (link.specifier !== specifier) return undefined;
  const helper = new HelperImport(original, specifier);
  let doc = updateSettings(original, options, settings, helper);
  if (!keepsKey) {
    const holder = lookup!.call.callee.object;
    const reference = doc.source(appliedCache(doc.find(fn.name).path)!.lookup!.call.callee.object);
    doc = removeLookup(doc, doc.find(fn.name));
    const obstacle = obstacleInBody(doc, doc.find(fn.name), settings.keyBy);
    if (obstacle) throw new Error(obstacle);
    doc = addLookup(doc, fn.name, settings, () => (holder.type === 'Identifier' ? reference : `(${reference})`));
  }
  doc = helper.addTo(doc, { usesRequire: usesRequire(original, project), isFirst: false });
  return { doc: dropUnusedImports(doc, original, specifier), helper: { link, parts } };
}

function withConditions(original: Document, name: string, conditions: string[]): Document {
  const doc = removeConditions(original, declarationOf(original, name), name);
  return addConditions(doc, declarationOf(doc, name), name, conditions);
}

/** The statement that declares the function's cache, or else the one that holds the function. */
function declarationOf(doc: Document, name: string): Node {
  const { path } = doc.find(name);
  const variable = appliedCache(path)?.variable;
  return (
    inlineCache(path)?.declaration ?? ((variable && topLevelDeclaration(doc, variable)) || topLevelStatement(path))
  );
}

function addCache(doc: Document, name: string, wanted: Wanted, project: Project): Edited {
  const { cache, helperFile } = wanted;
  const fn = doc.find(name);
  if (cache === 'lru-cache') return addLruCache(doc, fn, wanted, project);
  if (cache ? cache !== 'inline' : helperFile) return addHelperCache(doc, fn, wanted, project);
  try {
    const obstacle = obstacleInBody(doc, fn, wanted.settings.keyBy);
    if (obstacle) throw new NotInline(clause(obstacle.split('. ')[0]));
    return { doc: addInline(doc, name, { ...wanted, isChosen: cache === 'inline' }, project) };
  } catch (error) {
    if (!(error instanceof NotInline)) throw error;
    return { ...addHelperCache(doc, fn, wanted, project), whyNotInline: error.message };
  }
}

/** Gives a function a cache, or new settings for the one that it has. */
export function applyToFunction(original: Document, name: string, wanted: Wanted, project: Project): Edited {
  const fn = original.find(name);
  if (fn.refusal) throw new Error(fn.refusal);
  const [applied, inline] = [appliedCache(fn.path), inlineCache(fn.path)];
  const resized =
    inline && (wanted.cache ?? 'inline') === 'inline' && resizeInline(original, fn, inline, wanted.settings);
  let edited = resized ? { doc: resized } : applied && retune(original, fn, wanted, project);
  let { conditions } = wanted;
  if (!edited && (applied || inline)) {
    const kept = inline ? 'inline' : applied!.adapter ? 'lru-cache' : undefined;
    const doc = removeFromFunction(original, name);
    conditions ??= readConditions(original, declarationOf(original, name), name);
    const cache = wanted.cache ?? kept;
    const safety = wanted.safety ?? { returnsFlatArray: inline?.result === 'copy' };
    edited = cache
      ? addCache(doc, name, { ...wanted, cache, safety }, project)
      : addHelperCache(doc, doc.find(name), wanted, project);
  }
  edited ??= addCache(original, name, wanted, project);
  return conditions ? { ...edited, doc: withConditions(edited.doc, name, conditions) } : edited;
}

export function removeFromFunction(commented: Document, name: string): Document {
  if (inlineCache(commented.find(name).path)) return removeInline(commented, name);
  const original = removeConditions(commented, declarationOf(commented, name), name);
  const fn = original.find(name);
  const applied = appliedCache(fn.path);
  if (!applied) throw new Error('It is not memoized.');
  const { wrapper, variable, specifier, adapter } = applied;
  const usesControls = (node: Node): boolean =>
    node.type === 'MemberExpression' &&
    /^(cache(Info|Clear|Parameters)|original)$/.test(original.source(node.property)) &&
    original.source(node.object).split('.').at(-1) === ownName(fn);
  if (!variable && contains(original.ast.program, usesControls)) {
    throw new Error("Other code uses its cache's controls. Take that out first.");
  }
  let doc = wrapper
    ? original.edit((text) => unwrap(original, text, fn.path.node, wrapper))
    : removeLookup(original, fn);
  if (variable) doc = removeCache(doc, variable);
  if (adapter) doc = removeUnusedAdapter(doc, adapter);
  return dropUnusedImports(doc, original, specifier);
}
