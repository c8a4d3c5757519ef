// Other settings for a cache, which take a condition away or avoid what a run has shown against it.
import { needsNoCondition, type AcceptLevel } from '../../protocol/optimization';
import type { FunctionReport } from '../../protocol/report';
import type { Condition, Safety } from '../../protocol/safety';
import { isPrimitiveKind } from '../../protocol/seen';
import { cacheSettingsOf, sameCache, type CacheSettings } from '../../protocol/settings';
import type { Contender } from './ledger';

type Change = Partial<CacheSettings>;
type Judge = (contender: Contender, settings: CacheSettings) => Promise<Contender>;

const BY_CONTENT: Change = { key: 'structural', per: undefined };
const SHARED: Change = { result: undefined };
const COPIED: Change = { result: 'copy' };
/** Long enough for a burst of work, and short enough that a watcher or an editor soon sees a changed file. */
const EXPIRING: Change = { ttlMs: 5000 };
const WHOLE_KEY: Change = { keyBy: undefined, per: undefined };
/** No choice of key or of result takes these away. */
const LASTING: Condition['kind'][] = ['state-unchanged', 'path-not-taken'];

/** Whether a run could settle all that the source leaves open. */
export function isVerifiable({ verdict, conditional }: Safety): boolean {
  return verdict === 'safe' || conditional === true;
}

export function mayBeTaken(safety: Safety, level: AcceptLevel): boolean {
  return level === 'safe' ? needsNoCondition(safety) : isVerifiable(safety);
}

function assumes({ conditions = [] }: Safety, wanted: Condition['kind']): boolean {
  return conditions.some(({ kind }) => kind === wanted);
}

function aboutArguments({ conditions = [] }: Safety): string {
  return conditions.find(({ kind }) => kind === 'argument-unchanged')?.message ?? '';
}

function doesIo({ reasons }: Safety): boolean {
  return reasons.some(({ kind }) => kind === 'io' || kind === 'async-io');
}

/** The keys that need nobody to leave an argument alone, the quickest first. */
function keysOfValues({ keyBy, per, report, safety }: Contender): Change[] {
  if (!report.keysHoldObjects && !keyBy) return [{ primitivesOnly: true }];
  const paths = keyBy && !assumes(safety, 'key-suffices') ? keyBy : report.keyPaths;
  const keys: Change[] = [...(paths ? [{ key: 'identity' as const, per: undefined }] : []), BY_CONTENT];
  const unowned = keys.flatMap((key): Change[] => [
    { ...key, keyBy: paths },
    { ...key, keyBy: paths, primitivesOnly: true },
  ]);
  return [...(per ? [{ primitivesOnly: true as const }] : []), ...unowned];
}

async function firstThat(
  isWanted: (safety: Safety) => boolean,
  contender: Contender,
  changes: Change[],
  judge: Judge,
): Promise<Contender | undefined> {
  for (const settings of changes.map((change) => cacheSettingsOf({ ...contender, ...change }))) {
    const changed = sameCache(settings, contender) ? contender : await judge(contender, settings);
    if (isWanted(changed.safety)) return changed;
  }
  return undefined;
}

/** The advised cache, or the quickest like it, that rests on no condition. */
export function unconditionalForm(advised: Contender, judge: Judge): Promise<Contender | undefined> {
  const { conditions = [] } = advised.safety;
  const mayHaveOne = !conditions.some(({ kind }) => LASTING.includes(kind));
  const keys = [{}, ...keysOfValues(advised)];
  const changes = [...keys, ...keys.map((key) => ({ ...key, ...COPIED }))];
  return firstThat(needsNoCondition, advised, mayHaveOne ? changes : [], judge);
}

/** As far as the run has shown, and but for the owner. */
function hasPrimitiveKeys({ report, key, keyBy, per, seen }: Contender): boolean {
  // An object among key paths that are compared by identity would be the owner.
  if (!per) return keyBy ? key === 'identity' : !report.keysHoldObjects;
  const paths = (keyBy ?? Object.keys(seen?.keys ?? {})).filter((path) => path !== per);
  return paths.length > 0 && paths.every((path) => seen?.keys[path]?.every(isPrimitiveKind) ?? true);
}

/** The advised cache, or one like it, that a run could verify. It sheds the conditions that cost no hit. */
export async function verifiableForm(advised: Contender, judge: Judge): Promise<Contender | undefined> {
  // A deep copy takes a helper and much of the gain. If there are conditions anyway, the run may as well check sharing.
  const mayShare = advised.result === 'copy' && !needsNoCondition(advised.safety) && !advised.safety.returnsFlatArray;
  const forms = [...(mayShare ? [SHARED] : []), {}, COPIED, BY_CONTENT, { ...COPIED, ...BY_CONTENT }];
  const expiring = doesIo(advised.safety) ? forms.map((form) => ({ ...form, ...EXPIRING })) : [];
  const found = await firstThat(isVerifiable, advised, [...forms, ...expiring], judge);
  if (!found || !assumes(found.safety, 'argument-unchanged') || !hasPrimitiveKeys(found)) return found;
  const assumesLess = (safety: Safety): boolean =>
    isVerifiable(safety) && aboutArguments(safety).length < aboutArguments(found.safety).length;
  return (await firstThat(assumesLess, found, [{ primitivesOnly: true }], judge)) ?? found;
}

/** The settings that would avoid what a run has just shown against these. */
export function remedyFor(settings: CacheSettings, { safety, notVerified }: FunctionReport): CacheSettings | undefined {
  const saw = (...kinds: string[]): boolean => safety?.reasons.some(({ kind }) => kinds.includes(kind)) ?? false;
  if (saw('argument-changed', 'awaits-itself')) return undefined;
  if (saw('effect-reached'))
    return doesIo(safety!) && !settings.ttlMs ? cacheSettingsOf({ ...settings, ...EXPIRING }) : undefined;
  if (saw('stale-argument', 'different-result', 'unsteady-value') && assumes(safety!, 'key-suffices'))
    return cacheSettingsOf({ ...settings, ...WHOLE_KEY });
  if (saw('unsteady-value')) return undefined;
  if (saw('result-changed', 'results-met') && !settings.result) return cacheSettingsOf({ ...settings, ...COPIED });
  const letsObjectsPass = settings.primitivesOnly && notVerified === 'no-repeat';
  const needsContent = letsObjectsPass || saw('stale-argument', 'different-result');
  return needsContent && settings.key === 'identity' ? cacheSettingsOf({ ...settings, ...BY_CONTENT }) : undefined;
}
