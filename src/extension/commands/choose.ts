import * as v from 'valibot';
import * as vscode from 'vscode';
import { isUnsafe } from '../../present/safety';
import {
  cacheSettingsOf,
  sameCache,
  settingsSchema,
  type CacheSettings,
  type Mode,
  type Target,
} from '../../protocol/settings';
import type { Recommendation } from '../../protocol/report';
import type { Safety } from '../../protocol/safety';
import { presentVerdict } from '../listing';
import type { EditorState } from '../state';
import { plain } from '../notify';
import { idOf } from '../paths';
import { defaultMaxsize } from '../settings';
import { isFunctionName, locate, type Located } from './locate';

const SHOWN_REASONS = 5;

/** Functions whose warning the user has overruled in this window. */
const accepted = new Set<string>();

/** A fresh verdict from the source, with what the shown run saw under these settings. */
export async function safetyFor(state: EditorState, target: Target): Promise<Safety> {
  const report = state.find(target)?.report;
  const holdsFor = (cache?: Partial<CacheSettings>): boolean =>
    Boolean(cache && sameCache(cache, target, 'maxsize', 'policy'));
  const fromRun = holdsFor(report)
    ? report?.safety
    : holdsFor(report?.recommendation)
      ? report?.recommendation?.safety
      : undefined;
  return presentVerdict(fromRun, await state.sources.safety(target, target));
}

/** For an unsafe function, gives the reasons and returns the action that the user picks. Otherwise `anyway`. */
export async function warnIfUnsafe<T extends string>(
  target: Target,
  safety: Safety,
  anyway: T,
  ...others: T[]
): Promise<T | undefined> {
  if (!isUnsafe(safety)) return anyway;
  const { reasons } = safety;
  const lines = reasons.slice(0, SHOWN_REASONS).map(({ message, file, line }) => `${message} (${file}:${line})`);
  if (reasons.length > SHOWN_REASONS) lines.push(`And ${reasons.length - SHOWN_REASONS} more.`);
  const title = `${target.name} is unsafe to memoize: a cache can change what your program does.`;
  return vscode.window.showWarningMessage(
    plain(title),
    { modal: true, detail: plain(lines.join('\n')) },
    ...others,
    anyway,
  );
}

async function confirmTrial(state: EditorState, fn: Target): Promise<Mode | undefined> {
  if (accepted.has(idOf(fn))) return 'try';
  const answer = await warnIfUnsafe(fn, await safetyFor(state, fn), 'Memoize Anyway', 'Observe');
  if (answer !== 'Memoize Anyway') return answer && 'observe';
  if (isUnsafe(state.find(fn)?.safety)) accepted.add(idOf(fn));
  return 'try';
}

/** Every setting that a recommendation is for, those that it leaves out included. Sizes are recommended for LRU. */
function recommendedSettings(recommendation: Recommendation): CacheSettings {
  const { maxsize, key, keyBy, per, maxLength, primitivesOnly, result } = recommendation;
  return { maxsize: maxsize ?? defaultMaxsize(), key, keyBy, per, maxLength, primitivesOnly, result, policy: 'lru' };
}

/** With the user's own tuning, else what the source holds, else what a run has recommended, else the defaults. */
export function targetFor(state: EditorState, fn: Located): Target {
  const { file, name, applied } = fn;
  const recommendation = state.find(fn)?.report?.recommendation;
  const settings = (): Partial<CacheSettings> =>
    applied ?? (recommendation ? recommendedSettings(recommendation) : { maxsize: defaultMaxsize() });
  return state.targets.get(fn) ?? { file, name, mode: 'observe', ...cacheSettingsOf(settings()) };
}

async function chooseLocated(state: EditorState, argument: unknown, wanted: Mode): Promise<boolean> {
  let chosen = false;
  for (const fn of await locate(state, argument)) {
    if (fn.refusal) throw new Error(fn.refusal);
    const target = targetFor(state, fn);
    const mode = wanted === 'try' && !fn.applied && target.mode !== 'try' ? await confirmTrial(state, target) : wanted;
    if (!mode) break;
    state.history.leaveSaved();
    state.expand(fn);
    if (state.audits.watched) state.audits.watch(undefined);
    state.targets.set({ ...target, mode });
    chosen = true;
  }
  return chosen;
}

/** Resolves to whether anything was chosen. */
export function choose(state: EditorState, argument: unknown, mode: Mode): Promise<boolean> {
  const choosing = chooseLocated(state, argument, mode);
  state.choosing = Promise.allSettled([state.choosing, choosing]).then(() => undefined);
  return choosing;
}

export async function forget(state: EditorState, argument: unknown): Promise<void> {
  // A function that has left the source must still be forgettable.
  state.targets.forget(isFunctionName(argument) ? [argument] : await locate(state, argument));
}

/** Another key or result handling can make a running trial unsafe. Its size and its policy cannot. */
function turnsRisky(state: EditorState, before: Target, after: Target): boolean {
  return !sameCache(before, after, 'maxsize', 'policy', 'ttlMs') && !isUnsafe(state.find(before)?.safety);
}

/** A setting that `changes` holds as `undefined` is taken out of use. */
export async function tune(state: EditorState, fn: unknown, changes: unknown): Promise<void> {
  const before = isFunctionName(fn) && state.targets.get(fn);
  if (!before) throw new Error('Only a chosen function can be tuned.');
  const settings = v.parse(v.partial(settingsSchema), changes);
  const after = { ...before, ...settings };
  if (after.mode === 'try' && (before.mode !== 'try' || turnsRisky(state, before, after))) {
    const mode = await confirmTrial(state, after);
    if (!mode) return;
    settings.mode = mode;
  }
  // It may have been tuned or forgotten while the warning was open.
  const target = state.targets.get(before);
  if (target) state.targets.set({ ...target, ...settings });
}

export async function useRecommended(state: EditorState, argument: unknown): Promise<void> {
  for (const fn of await locate(state, argument)) {
    const recommendation = state.find(fn)?.report?.recommendation;
    if (!recommendation || recommendation.maxsize === null) {
      throw new Error(`${fn.name} has no recommended size. It takes a run in which calls repeat.`);
    }
    await tune(state, fn, recommendedSettings(recommendation));
  }
}

export async function clearCache(state: EditorState, argument: unknown): Promise<void> {
  const { collector, names } = state.history.shown ?? {};
  if (!collector || !names) throw new Error('No program is running with a cache to clear.');
  const functions = isFunctionName(argument) ? [argument] : await locate(state, argument);
  for (const fn of functions.flatMap((each) => names.of(each))) collector.clear(fn);
}
