import type { Node } from '@babel/types';
import type { SourceFunction } from '../source/functions';
import { appliedTo } from './applied';
import { addToken, removeUnusedToken, repetitionOf, tokenIn } from './closure';
import { consultCache } from './consult';
import { declareCache, removeCache } from './declaration';
import { contains, type Document } from './document';
import type { HelperLink } from './helper-file';
import { dropUnusedImports, HelperImport } from './imports';
import { infersPredicate, infersThroughRecursion } from './inference';
import { hidesArgument } from './parameters';
import type { Project } from './project';
import { stopConsulting } from './restore';
import { spellSettings, updateSettings } from './settings';
import type { CacheSettings } from '../protocol/settings';
import { canWrap, functionOptions, standsAlone, unwrap, wrap, wrappingChangesTypes } from './wrap';

function ownName({ name }: SourceFunction): string {
  return name.slice(name.lastIndexOf('.') + 1).replace(/~\d+$/, '');
}

function hasInferredRecursion(doc: Document, fn: SourceFunction): boolean {
  return doc.isTypeScript && infersThroughRecursion(fn.path.node, ownName(fn));
}

/** Why the function cannot consult a cache in its body, if it cannot. */
function obstacleInBody(doc: Document, fn: SourceFunction): string | undefined {
  if (repetitionOf(fn.path).inHead) {
    return "It is made in a parameter's default or the head of a loop. Move it to a statement of its own.";
  }
  if (hidesArgument(fn.path.node)) {
    return 'The defaults of this arrow hide a destructured argument from its body. Write it with `function`.';
  }
  if (hasInferredRecursion(doc, fn)) {
    return 'With a cache in between, TypeScript cannot infer what its recursion returns. Give it a return type.';
  }
  if (doc.isTypeScript && infersPredicate(fn.path.node)) {
    return 'With a cache in between, TypeScript cannot infer a type predicate. Give it a return type.';
  }
  return undefined;
}

function choosesWrapper(doc: Document, fn: SourceFunction, { compiler }: Project): boolean {
  const obstacle = obstacleInBody(doc, fn);
  if (canWrap(doc, fn.path)) {
    return obstacle !== undefined || !wrappingChangesTypes(doc, fn.path, Boolean(compiler?.isolatedDeclarations));
  }
  if (obstacle) throw new Error(obstacle);
  return false;
}

function addCache(
  original: Document,
  name: string,
  settings: CacheSettings,
  { helper, project, isInCycle }: { helper: HelperImport; project: Project; isInCycle: boolean },
): Document {
  const found = original.find(name);
  const wraps = choosesWrapper(original, found, project);
  const { perInstance, body } = repetitionOf(found.path);
  const doc = !wraps && body ? addToken(original, body) : original;
  const fn = doc === original ? found : doc.find(name);
  return doc.edit((text) => {
    // `memoize` adds its controls to the function's type, and TypeScript would no longer see a call of itself.
    if (wraps && standsAlone(doc, fn.path) && !hasInferredRecursion(doc, fn)) {
      const callee = helper.local('memoize');
      wrap(text, fn.path.node, callee, [...spellSettings(settings, helper), ...functionOptions(doc, fn.path)]);
      return;
    }
    const className = helper.local('MemoCache');
    const options = `{ ${spellSettings(settings, helper).join(', ')} }`;
    const cache = declareCache(doc, text, fn, { className, options, isInCycle });
    if (wraps) return wrap(text, fn.path.node, `${cache}.memoize`, functionOptions(doc, fn.path));
    const closure = [...(body ? [tokenIn(repetitionOf(fn.path).body!)!] : []), ...(perInstance ? ['this'] : [])];
    consultCache(doc, text, fn.path.node, cache, closure);
  });
}

/** Gives a function a cache, or new settings for the one that it has. */
export function applyToFunction(
  doc: Document,
  name: string,
  settings: CacheSettings,
  project: Project,
  link: HelperLink,
): Document {
  const fn = doc.find(name);
  if (fn.refusal) throw new Error(fn.refusal);
  const applied = appliedTo(doc, fn);
  const specifier = applied?.specifier ?? link.specifier;
  const helper = new HelperImport(doc, specifier);
  const isInCycle = !applied && project.isInCycle();
  const edited = applied
    ? updateSettings(doc, applied.options, settings, helper)
    : addCache(doc, name, settings, { helper, project, isInCycle });
  return dropUnusedImports(helper.addTo(edited, { usesRequire: link.usesRequire, isFirst: isInCycle }), doc, specifier);
}

export function removeFromFunction(original: Document, name: string): Document {
  const fn = original.find(name);
  const applied = appliedTo(original, fn);
  if (!applied) throw new Error('It is not memoized.');
  const { wrapper, variable, specifier } = applied;
  const usesControls = (node: Node): boolean =>
    node.type === 'MemberExpression' &&
    /^(cache(Info|Clear|Parameters)|original)$/.test(original.source(node.property)) &&
    original.source(node.object).split('.').at(-1) === ownName(fn);
  if (!variable && contains(original.ast.program, usesControls)) {
    throw new Error("Other code uses its cache's controls. Take that out first.");
  }
  let doc = original.edit((text) =>
    wrapper ? unwrap(text, fn.path.node, wrapper) : stopConsulting(original, text, fn.path.node),
  );
  const body = wrapper ? undefined : repetitionOf(doc.find(name).path).body;
  if (body) doc = removeUnusedToken(doc, body);
  if (variable) doc = removeCache(doc, variable);
  return dropUnusedImports(doc, original, specifier);
}
