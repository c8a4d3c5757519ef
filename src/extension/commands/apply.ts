import { plural } from '../../present/format';
import { objectionSince } from '../../present/recheck';
import type { ApplyRequest } from '../../apply';
import type { FunctionName } from '../../protocol/function-name';
import type { Safety } from '../../protocol/safety';
import { sameCache, type Target } from '../../protocol/settings';
import type { EditorState } from '../state';
import { inform } from '../notify';
import type { Choice } from '../targets/store';
import { requireTrust, rootOf } from '../workspace';
import { safetyFor, targetFor, warnIfUnsafe } from './choose';
import { overrules, plan, previewAndWrite, type Edit, type Safeguards } from './edit';
import { findByName, locate, type Located } from './locate';
import type { Preview } from './preview';

function subjectOf(functions: FunctionName[]): string {
  return functions.length === 1 ? functions[0].name : plural(functions.length, 'function');
}

/** Resolves to whether the source was edited. */
export async function offerEdit(
  state: EditorState,
  preview: Preview,
  edit: Edit,
  safeguards?: Safeguards,
): Promise<boolean> {
  requireTrust('edit its source');
  const subject = subjectOf(edit.requests);
  const changes = await plan(state, edit);
  if (changes.length === 0) {
    void inform(`The source already has these settings for ${subject}.`);
    return false;
  }
  const title = edit.kind === 'apply' ? `Memoize ${subject}` : `Remove the cache of ${subject}`;
  return previewAndWrite(state, preview, title, changes, safeguards);
}

/** As a trial, an applied function stays in the panel and can still be tuned. */
async function keepTuning(state: EditorState, target: Choice): Promise<void> {
  const { file, cache } = target;
  const found = await state.sources.applied(target);
  // An expression has become a function with parameters of its own, or a constant, which has nothing to tune.
  if (target.name.includes('@')) state.targets.forget([target]);
  // Inline code leaves out the settings that make no difference to this function.
  if (found && !found.expression) state.targets.set({ file, name: found.name, cache, mode: 'try', ...found.applied! });
}

async function apply(state: EditorState, preview: Preview, functions: Located[]): Promise<void> {
  const requests: (ApplyRequest & Target)[] = [];
  const checked = new Map<Target, Safety>();
  for (const fn of functions) {
    if (fn.refusal) throw new Error(fn.refusal);
    const target = { ...targetFor(state, fn), seen: state.find(fn)?.report?.seen };
    if (fn.applied && sameCache(fn.applied, target, 'maxsize', 'policy')) {
      requests.push(target);
      continue;
    }
    const buildOutput = await state.analysis.ask('buildOutputProblem', fn.file, rootOf(fn.file));
    if (buildOutput && !(await overrules('This edit may not last.', buildOutput))) return;
    const safety = await safetyFor(state, target);
    checked.set(target, safety);
    if (!(await warnIfUnsafe(target, safety, 'Apply Anyway'))) return;
    requests.push({ ...target, safety });
  }
  const cache = functions.map((fn) => state.cacheKindOf(fn)).find(Boolean);
  const checkAgain = async (): Promise<string | undefined> => {
    for (const [target, safety] of checked) {
      const objection = objectionSince(safety, await state.sources.safety(target, target));
      if (objection) return objection;
    }
    return undefined;
  };
  if (!(await offerEdit(state, preview, { kind: 'apply', requests, cache }, { checkAgain }))) return;
  for (const request of requests) await keepTuning(state, request);
}

export async function applyMemoization(state: EditorState, preview: Preview, argument: unknown): Promise<void> {
  await apply(state, preview, await locate(state, argument));
}

export async function applyAll(state: EditorState, preview: Preview): Promise<void> {
  const trials = state.targets.all.filter(({ mode }) => mode === 'try');
  if (trials.length === 0) throw new Error('There is no trial to apply. Choose Memoize Function on a function first.');
  await apply(state, preview, await Promise.all(trials.map((trial) => findByName(state, trial))));
}

export async function removeMemoization(state: EditorState, preview: Preview, argument: unknown): Promise<void> {
  const functions = await locate(state, argument);
  const requests = functions.map((fn) => targetFor(state, fn));
  if (await offerEdit(state, preview, { kind: 'remove', requests })) state.targets.forget(functions);
}
