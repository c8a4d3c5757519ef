// `--cache inline`: a few plain lines at the function, with no import and no helper.
import type { Class, Function as FunctionNode, Node } from '@babel/types';
import type { Safety } from '../../protocol/safety';
import { VALUE_KINDS, type Seen } from '../../protocol/seen';
import { cacheSettingsOf, sameCache, WHILE_PENDING, type CacheSettings } from '../../protocol/settings';
import { inlineCache, type InlineCache } from '../../source/caches';
import { NAMES } from '../../source/caches/inline-lines';
import { homeOf } from '../../source/expressions';
import type { SourceFunction } from '../../source/functions';
import { keyShape } from '../../source/key-shape';
import { namingParent } from '../../source/names';
import { scopeOf } from '../../source/top-level';
import type { Path } from '../../source/walk';
import { addToken, removeUnusedToken, repetitionOf, tokenIn } from '../closure';
import { declareField, declareVariable, isHoistedInCycle, removeDeclaration } from '../declaration';
import { annotationOf } from '../declared-types';
import { contains, type Document } from '../document';
import { usesLocalType } from '../extract';
import { pathOf, readKeyBy } from '../key-reads';
import type { Project } from '../project';
import { mayReenter, retriesIn } from '../retries';
import { ownReturns } from '../returns';
import { readNumber } from '../settings';
import { freshNames, keepExpression, moveInside, moveToSibling, restoreBody, type Move, type MoveSource } from './body';
import { keyOf, type Key } from './key';
import { EXISTING, isOnly, Kinds, union, without, type Kind } from './kinds';
import { isLazyValue, storeFor, writeLines, type Plan, type Types } from './lines';
import { holderName, movedName } from './names';
import { NotInline, styleOf, type Avoided } from './style';

export { NotInline };

/** V8 leaves deleted entries in a Map until it rehashes, so each hit of a larger LRU takes microseconds. */
const LARGEST_LRU = 1024;
/** A miss compares its key with every entry of a list. */
const LONGEST_LIST = 128;
const GLOBALS = ['Object', 'Map', 'WeakMap', 'Symbol', 'Promise', 'Array', 'ArrayBuffer', 'JSON', 'Date', 'undefined'];

export interface InlineRequest {
  settings: CacheSettings;
  seen?: Seen;
  safety?: Pick<Safety, 'returnsFlatArray'>;
  /** The user has asked for these lines, so they are written even where a helper would be faster. */
  isChosen: boolean;
  /** What the function returns, if that is known from where its code came from. */
  results?: Kind[];
  avoided?: Avoided[];
}

export function readInlineSettings(doc: Document, fn: Path<FunctionNode>, cache: InlineCache): CacheSettings {
  const per = cache.owner && pathOf(cache.owner, fn.node);
  const maxsize = cache.store === 'variable' ? 1 : cache.maxsize ? readNumber(doc, cache.maxsize) : null;
  return cacheSettingsOf({
    maxsize,
    policy: cache.isLru || !cache.maxsize || (maxsize ?? Infinity) <= 1 ? 'lru' : 'fifo',
    keyBy: readKeyBy(fn, cache.values, per),
    per,
    maxLength: readNumber(doc, cache.maxLength),
    primitivesOnly: cache.primitivesOnly,
    result: cache.result,
    ttlMs: cache.dropsSettled ? WHILE_PENDING : readNumber(doc, cache.ttlMs),
  });
}

function refuseSettings({ settings: { key, policy, result, maxsize }, safety }: InlineRequest): void {
  if (key === 'structural') throw new NotInline('structural keys take more than a few lines');
  if (result && !(result === 'copy' && safety?.returnsFlatArray))
    throw new NotInline(`${result === 'copy' ? 'copying' : 'freezing'} results deeply takes more than a few lines`);
  if (policy === 'lfu' || policy === 'mru') throw new NotInline(`${policy.toUpperCase()} takes more than a few lines`);
  if (maxsize === 0) throw new NotInline('a cache of size 0 only counts misses');
}

function refuseSize(store: Plan['store'], { settings: { maxsize, policy }, isChosen }: InlineRequest): void {
  if (store === 'list' && (maxsize ?? Infinity) > LONGEST_LIST) {
    throw new NotInline(
      `its key has several values that no string can stand for, and a list of over ${LONGEST_LIST} entries is slow to search`,
    );
  }
  if (store === 'map' && policy === 'lru' && (maxsize ?? 0) > LARGEST_LRU && !isChosen) {
    throw new NotInline(`a Map is slow as an LRU of over ${LARGEST_LRU} entries, though not with --policy fifo`);
  }
}

function isPrivateMember({ type }: Node): boolean {
  return type.startsWith('ClassPrivate');
}

/** A private name fails on a proxy of the instance, on an heir made with `Object.create`, and in a base's constructor. */
function canUsePrivateNames(doc: Document, { node, parent }: Path<FunctionNode>, project: Project): boolean {
  if (parent!.node.type !== 'ClassBody' || ('static' in node && node.static)) return false;
  if ((parent!.parent!.node as Class).superClass) return false;
  if (parent!.node.body.some(isPrivateMember)) return true;
  const isForOldEngines =
    doc.isTypeScript &&
    /^es[35]$/i.test(project.compiler?.target ?? 'es5') &&
    project.compiler &&
    !/^node/i.test(project.compiler.module ?? '');
  return !isForOldEngines && !project.isPublished() && !project.mayProxyObjects();
}

/** Whether the function's types come from where it stands, and would be lost in another place. */
function isTypedByContext(doc: Document, fn: Path<FunctionNode>, project: Project): boolean {
  if (!doc.isTypeScript) return Boolean(project.compiler?.checkJs) || doc.text.includes('@ts-check');
  const holder = namingParent(fn)?.node;
  const isDeclaredFreely =
    holder?.type === 'ExportDefaultDeclaration' || (holder?.type === 'VariableDeclarator' && !annotationOf(holder.id));
  return fn.node.type.endsWith('Expression') && !isDeclaredFreely;
}

/** The ways to keep the function's code, the plainest first. */
function movesFor(
  doc: Document,
  fn: SourceFunction,
  home: Path,
  plan: Omit<Plan, 'computed' | 'fresh'>,
  project: Project,
): Move[] {
  const { node, parent } = fn.path;
  const isMember = parent!.node.type === 'ClassBody';
  const owner = isMember ? (parent!.parent!.node as Class) : undefined;
  const hasPrivateNames = plan.holder.startsWith('this.#') || owner?.body.body.some(isPrivateMember);
  const isPrivate = hasPrivateNames && canUsePrivateNames(doc, fn.path, project);
  // Of two methods with one name, that of the subclass would take the other's place.
  const isInRelative = (name: string): boolean =>
    project.hasSource((text) => text.includes(name) && (Boolean(owner?.superClass) || text.includes('extends')));
  const name = movedName(doc, fn, (candidate) => isMember && !isPrivate && isInRelative(candidate));
  const source: MoveSource = { doc, fn: fn.path, home, style: plan.style, name: isPrivate ? `#${name}` : name };
  const isStatic = 'static' in node && node.static;
  const receiver = keyShape(node).receiver ? 'this' : isStatic ? owner?.id?.name : undefined;
  const modifiers = `${doc.isTypeScript && !isPrivate ? 'private ' : ''}${isStatic ? 'static ' : ''}`;
  const hasPromises = plan.results.includes('promise');
  // Assigned to `result`, an `any` or a generic call would take on that variable's `undefined`.
  const mayLoseType =
    doc.isTypeScript && !isLazyValue(plan) && new Kinds(doc, project).ofReturns(fn.path).includes('other');
  const canLeave = !plan.avoided.includes('use before definition') && !isTypedByContext(doc, fn.path, project);
  return [
    hasPromises || mayLoseType ? undefined : keepExpression(source, plan.key.guard.length > 0),
    canLeave ? moveToSibling(source, isMember && receiver ? { modifiers, receiver } : undefined) : undefined,
    moveInside(source, freshNames([node])(NAMES.compute)),
  ].filter((move) => move !== undefined);
}

function typesFor(doc: Document, { node }: Path<FunctionNode>, home: Path, move: Move): Types | undefined {
  const spell = (type: Node): string => {
    const text = doc.source(type).replace(/\s*\n\s*/g, ' ');
    return /^TS(Function|Constructor|Conditional)Type$/.test(type.type) ? `(${text})` : text;
  };
  const isUsable = (type: Node): boolean => !/\/[/*]|[^;,{|\s]\s*\n\s*\w/.test(doc.source(type));
  const declared = node.returnType?.type === 'TSTypeAnnotation' ? node.returnType.typeAnnotation : undefined;
  const result =
    declared?.type === 'TSTypePredicate'
      ? { text: declared.asserts ? 'void' : 'boolean', isLocal: false }
      : declared && isUsable(declared) && declared.type !== 'TSAnyKeyword'
        ? { text: spell(declared), isLocal: usesLocalType(declared, home) }
        : move.inferredType;
  return (
    result && {
      result: result.text,
      isLocal: result.isLocal,
      of: ({ type, kinds }) => {
        if (type && isUsable(type) && !usesLocalType(type, home) && type.type !== 'TSAnyKeyword') return spell(type);
        return kinds.length > 0 && isOnly(kinds, 'string', 'number', 'boolean', 'symbol', 'undefined')
          ? kinds.join(' | ')
          : 'unknown';
      },
    }
  );
}

type Results = Pick<Plan, 'results' | 'awaited' | 'mayBeNullish' | 'isObserved'>;

/** The source says what is possible. Where it leaves that open, a run says what happens. */
function resultsOf(kinds: Kinds, fn: Path<FunctionNode>, { seen, results, settings }: InlineRequest): Results {
  const declared: Kind[] = settings.result ? ['array'] : (results ?? kinds.ofResult(fn));
  // Among other values, even a plain promise must be tested for.
  const possible = isOnly(declared, 'promise')
    ? declared
    : union(declared.map((kind) => (kind === 'promise' ? 'thenable' : kind)));
  const seenValues = without(seen?.results ?? [], 'promise', 'thenable');
  // A run cannot rule out a promise that the source shows.
  const isOpen = possible.includes('other') && !declared.includes('promise');
  const isObserved = isOpen && seenValues.length > 0 && seenValues.length === seen!.results.length;
  const returned = fn.node.async ? kinds.ofReturns(fn) : EXISTING;
  const awaited = isOnly(returned, ...without(VALUE_KINDS.slice(), 'promise', 'thenable')) ? returned : EXISTING;
  return {
    results: isObserved ? seenValues : possible,
    awaited: awaited === EXISTING && seenValues.length > 0 ? [...seenValues, 'undefined'] : awaited,
    mayBeNullish: possible.includes('undefined') || possible.includes('null'),
    isObserved,
  };
}

/** TypeScript types a literal by the place that it is returned to. */
function returnsLiterals(fn: FunctionNode): boolean {
  const values =
    fn.body.type === 'BlockStatement' ? ownReturns(fn).flatMap(({ argument }) => argument ?? []) : [fn.body];
  const isLiteral = ({ type }: Node): boolean =>
    /^(Object|Array|ArrowFunction|Function)Expression$|Literal$/.test(type);
  const hasOwnType = (node: Node): boolean => 'callee' in node || node.type === 'BinaryExpression';
  return values.some((value) => contains(value, isLiteral, hasOwnType));
}

/** The statement beside which the cache is declared, and the values that tell one closure from another. */
function placeFor(
  original: Document,
  name: string,
  seen: Seen | undefined,
): { doc: Document; home: Path; closure: string[] } {
  const { path } = original.find(name);
  const { perInstance, body } = repetitionOf(path);
  const instance = perInstance ? ['this'] : [];
  if (!body || body.node === homeOf(path).parent!.node) return { doc: original, home: homeOf(path), closure: instance };
  if (seen?.isOneClosure && body.node.type === 'BlockStatement') {
    let home: Path = path;
    while (home.parent!.node !== body.node) home = home.parent!;
    return { doc: original, home, closure: instance };
  }
  // As in a trial, all closures share one maxsize.
  const doc = addToken(original, body);
  const moved = doc.find(name).path;
  return { doc, home: homeOf(moved), closure: [tokenIn(repetitionOf(moved).body!)!, ...instance] };
}

/** Throws `NotInline` where a helper must do the job. */
export function addInline(original: Document, name: string, request: InlineRequest, project: Project): Document {
  const { settings, seen, avoided = [] } = request;
  refuseSettings(request);
  if (retriesIn(original, original.find(name), settings.keyBy).length > 0)
    throw new NotInline('it retries itself, and must not wait for its own promise');
  const { doc, home, closure } = placeFor(original, name, seen);
  const fn = doc.find(name);
  const { path } = fn;
  const [kinds, style] = [new Kinds(doc, project), styleOf(doc, avoided)];
  const keyAmong = (own: Node[], fresh: Plan['fresh']): Key =>
    keyOf({ doc, fn: path, own, kinds, style, seen, fresh }, settings, closure);
  const key = keyAmong([path.node], freshNames([path.node]));
  const store = storeFor(key, style);
  refuseSize(store, request);
  const results = resultsOf(kinds, path, request);
  if (settings.ttlMs === WHILE_PENDING && !(results.results.length > 0 && isOnly(results.results, 'promise'))) {
    throw new NotInline('only promises are to be stored, and its source does not show that it always returns one');
  }
  if (doc.isTypeScript && results.results.includes('thenable') && !isOnly(results.results, 'thenable')) {
    throw new NotInline('its source does not show whether it returns a promise, as a return type would');
  }
  if (
    doc.isTypeScript &&
    !path.node.returnType &&
    isTypedByContext(doc, path, project) &&
    path.field !== 'value' &&
    returnsLiterals(path.node)
  ) {
    throw new NotInline('the type of its result comes from where it stands, and it has no return type');
  }
  const isField = settings.per === 'this' && closure.length === 0 && canUsePrivateNames(doc, path, project);
  const id = holderName(doc, fn, key, isField);
  const common = {
    ...{ settings, key, store, style, avoided, ...results },
    holder: isField ? `this.#${id}` : id,
    reenters: mayReenter(doc, fn, settings.keyBy),
    isMadeOnFirstUse: !isField && isHoistedInCycle(doc, home, project),
    isAsync: Boolean(path.node.async),
  };
  for (const move of movesFor(doc, fn, home, common, project)) {
    const types = doc.isTypeScript ? typesFor(doc, path, home, move) : undefined;
    if (doc.isTypeScript && !types) continue;
    // The cache's lines share their names only with the code that stays in the function.
    const own = move.leaves ? path.node.params : [path.node];
    const fresh = freshNames(own, [id, ...closure]);
    const { declared, lines } = writeLines({
      ...common,
      key: keyAmong(own, fresh),
      fresh,
      computed: move.computed,
      types,
    });
    const hidden = GLOBALS.find((global) => scopeOf(path, global) && lines.some((line) => line.includes(global)));
    if (hidden) throw new NotInline(`its file has a ${hidden} of its own`);
    const edited = doc.edit((text) => {
      move.edit(text, lines);
      const isConstant = declared.includes(' = ');
      if (isField)
        declareField(doc, text, path, `${doc.isTypeScript && isConstant ? 'readonly ' : ''}#${id}${declared}`);
      else
        declareVariable(doc, text, home, {
          code: id + declared,
          keyword: isConstant ? style.constant : style.variable,
          isInCycle: common.isMadeOnFirstUse,
        });
    });
    // No line may be written that Remove could not take out again.
    if (inlineCache(edited.find(name).path) && removeInline(edited, name).text === original.text) return edited;
  }
  throw new NotInline('its body cannot be moved as it is');
}

/** Changes the number in the cache's lines. Gives nothing if they must be written anew. */
export function resizeInline(
  doc: Document,
  fn: SourceFunction,
  cache: InlineCache,
  settings: CacheSettings,
): Document | undefined {
  const [current, { maxsize }] = [readInlineSettings(doc, fn.path, cache), settings];
  if (sameCache(current, settings)) return doc;
  const keepsLines =
    cache.maxsize && current.maxsize! > 1 && (maxsize ?? 0) > 1 && sameCache(current, settings, 'maxsize');
  if (!keepsLines || (cache.store === 'list' && maxsize! > LONGEST_LIST)) return undefined;
  return doc.edit((text) => text.update(cache.maxsize!.start!, cache.maxsize!.end!, String(maxsize)));
}

export function removeInline(original: Document, name: string): Document {
  const { path } = original.find(name);
  const cache = inlineCache(path)!;
  const { declaration, holder } = cache;
  if (cache.isShared || (declaration.type === 'VariableDeclaration' && declaration.declarations.length > 1)) {
    throw new Error(`Other code uses its cache, ${original.source(holder)}. Take that out first.`);
  }
  const doc = original.edit((text) => {
    restoreBody(original, text, path, cache);
    removeDeclaration(original, text, declaration);
  });
  const { body } = repetitionOf(doc.find(name).path);
  return body ? removeUnusedToken(doc, body) : doc;
}
