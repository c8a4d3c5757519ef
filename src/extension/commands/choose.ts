import * as v from 'valibot';
import * as vscode from 'vscode';
import { settingsSchema } from '../../protocol/settings';
import { DEFAULT_SETTINGS, type Mode, type Settings } from '../../protocol/settings';
import type { FunctionName } from '../../protocol/function-name';
import type { EditorState } from '../state';
import { plain } from '../notify';
import { idOf } from '../paths';
import { defaultMaxsize } from '../settings';
import { isFunctionName, locate, type Located } from './locate';

const SHOWN_REASONS = 5;

/** Functions whose warning the user has overruled in this window. */
const accepted = new Set<string>();

/** For an unsafe function, gives the reasons and returns the action that the user picks. Otherwise `anyway`. */
export async function warnIfUnsafe<T extends string>(
  state: EditorState,
  fn: FunctionName,
  anyway: T,
  ...others: T[]
): Promise<T | undefined> {
  const fromRun = state.find(fn)?.report?.safety;
  const { verdict, reasons } = fromRun?.verdict === 'unsafe' ? fromRun : await state.sources.safety(fn);
  if (verdict !== 'unsafe') return anyway;
  const lines = reasons.slice(0, SHOWN_REASONS).map(({ message, file, line }) => `${message} (${file}:${line})`);
  if (reasons.length > SHOWN_REASONS) lines.push(`And ${reasons.length - SHOWN_REASONS} more.`);
  const title = `${fn.name} is unsafe to memoize: a cache can change what your program does.`;
  return vscode.window.showWarningMessage(
    plain(title),
    { modal: true, detail: plain(lines.join('\n')) },
    ...others,
    anyway,
  );
}

async function confirmTrial(state: EditorState, fn: FunctionName): Promise<Mode | undefined> {
  if (accepted.has(idOf(fn)) || state.targets.get(fn)?.mode === 'try') return 'try';
  const answer = await warnIfUnsafe(state, fn, 'Memoize Anyway', 'Observe');
  if (answer !== 'Memoize Anyway') return answer && 'observe';
  if (state.find(fn)?.safety?.verdict === 'unsafe') accepted.add(idOf(fn));
  return 'try';
}

/** The user's own tuning, else what the source holds, else what a run has recommended, else the defaults. */
export function settingsFor(state: EditorState, fn: Located): Settings {
  const known = state.targets.get(fn) ?? fn.applied;
  if (known) return known;
  const { maxsize, key = DEFAULT_SETTINGS.key } = state.find(fn)?.report?.recommendation ?? {};
  return { ...DEFAULT_SETTINGS, maxsize: maxsize ?? defaultMaxsize(), key };
}

async function chooseLocated(state: EditorState, argument: unknown, wanted: Mode): Promise<boolean> {
  let chosen = false;
  for (const fn of await locate(state, argument)) {
    if (fn.refusal) throw new Error(fn.refusal);
    const mode = wanted === 'try' && !fn.applied ? await confirmTrial(state, fn) : wanted;
    if (!mode) break;
    state.expand(fn);
    state.targets.set({ ...settingsFor(state, fn), file: fn.file, name: fn.name, mode });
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

export async function tune(state: EditorState, fn: unknown, changes: unknown): Promise<void> {
  if (!isFunctionName(fn) || !state.targets.get(fn)) throw new Error('Only a chosen function can be tuned.');
  const settings = v.parse(v.partial(settingsSchema), changes);
  if (settings.mode === 'try') settings.mode = (await confirmTrial(state, fn)) ?? 'observe';
  const target = state.targets.get(fn);
  if (target) state.targets.set({ ...target, ...settings });
}

export async function useRecommended(state: EditorState, argument: unknown): Promise<void> {
  for (const fn of await locate(state, argument)) {
    const { maxsize = null, key } = state.find(fn)?.report?.recommendation ?? {};
    if (maxsize === null) throw new Error(`${fn.name} has no recommended size. It takes a run in which calls repeat.`);
    // Sizes are recommended for LRU.
    await tune(state, fn, { maxsize, key, policy: 'lru' });
  }
}

export async function clearCache(state: EditorState, argument: unknown): Promise<void> {
  const collector = state.history.shown?.collector;
  if (!collector) throw new Error('No program is running with a cache to clear.');
  for (const fn of isFunctionName(argument) ? [argument] : await locate(state, argument)) collector.clear(fn);
}
