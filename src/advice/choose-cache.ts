// Which key, and which handling of results, to advise.
import type { Finding, Sample } from '../protocol/messages';
import type { SourceFacts } from '../protocol/safety';
import type { CacheSettings, KeyKind } from '../protocol/settings';
import { clearlyPays, costsOf, overheadNs } from './costs';
import type { ContentSize, Costs, KeyAndResult, Prices } from './costs';
import { sizeFor, type Sizing } from './recommend';
import type { CachePredictor } from './replay/predictor';
import type { Work } from './work';

/** All that a run has shown about one function. */
export interface Measurements {
  /** One and the same if no key held an object. */
  predictors: Record<KeyKind, CachePredictor>;
  /** From sampled calls. `undefined` if the samples cannot tell, or show that the paths leave out too much. */
  underPaths(keyBy: string[], key: KeyKind): CachePredictor | undefined;
  sample?: Sample;
  keySize: ContentSize;
  findings: Finding[];
  prices: Prices;
}

export interface Question {
  /** Absent for a function that was not chosen: its figures are then for the recommended cache. */
  settings?: CacheSettings;
  facts?: SourceFacts;
  /** The sampled calls did not all give one result, which any key would seem to settle. */
  resultsVary?: boolean;
  tolerance: number;
}

export interface Choice extends Record<KeyKind, Sizing> {
  best: Sizing;
}

/** Key paths are a longer edit, so they must save this much more than identity keys, or nearly as much as structure. */
const PATHS_MARGIN: Record<KeyKind, number> = { identity: 1.15, structural: 0.8 };
const MAX_COPY_SHARE = 0.4;

export function costsFor({ prices, sample, keySize }: Measurements, cache: KeyAndResult): Costs {
  return costsOf(prices, cache, sample, keySize);
}

/** What the run has shown against a cache with these settings. */
function needsCopies(kind: Finding['kind']): boolean {
  return kind === 'result-changed' || kind === 'results-met';
}

export function findingsAgainst(findings: Finding[], { key, result }: KeyAndResult): Finding[] {
  return findings.filter(({ kind, onlyWith = key }) =>
    needsCopies(kind) ? result !== 'copy' : kind === 'not-copyable' ? result === 'copy' : onlyWith === key,
  );
}

function isWrong({ findings }: Measurements, { cache }: Sizing): boolean {
  return findingsAgainst(findings, cache).some(({ kind }) => kind === 'different-result');
}

function betterKey(identity: Sizing, structural: Sizing, current: KeyKind): Sizing {
  const missesSpared = identity.unbounded.misses - structural.unbounded.misses;
  // Identity hits more only on an object that has changed, and such a hit is likely to be stale.
  if (missesSpared < 0 && current === 'structural') return structural;
  if (missesSpared <= 0 || structural.maxsize === null) return identity;
  return identity.maxsize === null || structural.savedMs > identity.savedMs ? structural : identity;
}

function* withPaths(measurements: Measurements, best: Sizing, question: Question): Work<Sizing> {
  const keyBy = question.facts?.keyPaths;
  if (!keyBy || question.settings?.keyBy || question.settings?.per) return best;
  let chosen = best;
  for (const key of ['identity', 'structural'] as const) {
    const predictor = measurements.underPaths(keyBy, key);
    if (!predictor) return chosen;
    const cache = { key, keyBy, result: best.cache.result };
    const sizing = yield* sizeFor(cache, predictor, costsFor(measurements, cache), question.tolerance);
    const margin = chosen === best && key === 'identity' ? PATHS_MARGIN[best.cache.key] : PATHS_MARGIN.identity;
    const rivalPays = chosen.worthwhile && (chosen !== best || !isWrong(measurements, best));
    if (sizing.worthwhile && (!rivalPays || sizing.savedMs > margin * chosen.savedMs)) chosen = sizing;
  }
  return chosen;
}

/** Tries the key without each object in turn, where another object remains to own the entries. The run must verify it. */
function* withFewerArguments(measurements: Measurements, best: Sizing, question: Question): Work<Sizing> {
  const all = measurements.sample?.arguments ?? [];
  if (question.settings?.keyBy || question.settings?.per || !question.resultsVary) return best;
  if (!all.every(({ label }) => question.facts?.keyRoots?.includes(label))) return best;
  let chosen = best;
  for (const leftOut of all.filter(({ objects }) => objects > 0)) {
    const keyBy = all.filter((other) => other !== leftOut).map(({ label }) => label);
    const predictor = measurements.underPaths(keyBy, 'identity');
    if (!predictor?.ownerPath) continue;
    const cache = { key: 'identity' as const, keyBy, result: best.cache.result };
    const sizing = yield* sizeFor(cache, predictor, costsFor(measurements, cache), question.tolerance);
    const savesMore = !chosen.worthwhile || sizing.savedMs > PATHS_MARGIN.identity * chosen.savedMs;
    if (sizing.worthwhile && savesMore) chosen = sizing;
  }
  return chosen;
}

/** An object in the key would stay alive for as long as its entry. As the owner, it takes its entries with it. */
function* withOwner(measurements: Measurements, best: Sizing, { tolerance }: Question): Work<Sizing> {
  const per = best.predictor.ownerPath;
  if (!per || best.cache.per || best.cache.key !== 'identity' || best.maxsize === null) return best;
  const cache = { ...best.cache, per };
  return yield* sizeFor(cache, best.predictor.byOwner, costsFor(measurements, cache), tolerance);
}

function* withCopies(measurements: Measurements, best: Sizing, { settings, facts, tolerance }: Question): Work<Sizing> {
  const { findings, sample } = measurements;
  const mustCopy = findings.some(({ kind }) => needsCopies(kind));
  if (settings?.result || !best.worthwhile || !sample?.resultSize.objects || !sample.isCopyable) return best;
  if (!mustCopy && facts?.result !== 'copy') return best;
  const cache = { ...best.cache, result: 'copy' as const };
  const costs = costsFor(measurements, cache);
  const extraMs = (overheadNs(best.outcome, costs) - overheadNs(best.outcome, best.costs)) / 1e6;
  const pays = clearlyPays(best.outcome, costs) && (mustCopy || extraMs <= MAX_COPY_SHARE * best.savedMs);
  return pays ? yield* sizeFor(cache, best.predictor, costs, tolerance) : best;
}

export function* chooseCache(measurements: Measurements, question: Question): Work<Choice> {
  const { predictors } = measurements;
  const { key: current = 'identity', keyBy, per, maxLength, primitivesOnly, result } = question.settings ?? {};
  function* under(key: KeyKind): Work<Sizing> {
    const cache = { key, keyBy, per, maxLength, primitivesOnly, result };
    return yield* sizeFor(
      cache,
      per ? predictors[key].byOwner : predictors[key],
      costsFor(measurements, cache),
      question.tolerance,
    );
  }
  const identity = yield* under('identity');
  const structural: Sizing =
    predictors.structural === predictors.identity
      ? { ...identity, cache: { ...identity.cache, key: 'structural' } }
      : yield* under('structural');
  let best = betterKey(identity, structural, current);
  const other = best === identity ? structural : identity;
  if (isWrong(measurements, best) && !isWrong(measurements, other) && other.worthwhile) best = other;
  best = yield* withPaths(measurements, best, question);
  best = yield* withOwner(measurements, yield* withFewerArguments(measurements, best, question), question);
  return { identity, structural, best: yield* withCopies(measurements, best, question) };
}
