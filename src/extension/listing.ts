import type { FunctionReport, Problem } from '../protocol/report';
import type { Safety } from '../protocol/safety';
import { sameCache, type CacheSettings, type Target } from '../protocol/settings';
import type { FunctionName } from '../protocol/function-name';
import { idOf, resolveReported } from './paths';
import { isLive, type RunRecord } from './runs/history';

/** What the source says about a chosen function. */
export interface Facts {
  /** The files in `safety` are relative to this folder. */
  root: string;
  line?: number;
  applied?: CacheSettings;
  expression?: string;
  keyPaths?: string[];
  /** Its package depends on lru-cache, so Apply can do without a helper. */
  offersLruCache?: boolean;
  safety?: Safety;
  problem?: Problem;
}

/** All that is known of one function. The panel, lenses, hovers and hints draw from these alone. */
export interface ListedFunction extends FunctionName, Facts {
  id: string;
  target?: Target;
  report?: FunctionReport;
  suggested: boolean;
  needsRestart: boolean;
}

function reportedFunctions(run: RunRecord): ListedFunction[] {
  return (run.report?.functions ?? []).map((report) => {
    const fn = { file: resolveReported(run.root, report.file), name: report.name };
    const { line, safety, problem, expression, keyPaths } = report;
    return {
      ...fn,
      id: idOf(fn),
      root: run.root,
      line,
      safety,
      problem,
      expression,
      keyPaths,
      report,
      suggested: false,
      needsRestart: false,
    };
  });
}

function needsRestart(run: RunRecord | undefined, id: string): boolean {
  if (!run || !isLive(run)) return false;
  return run.collector ? run.missed.has(id) : !run.problem && !run.terminalTooOld && !run.serverOutside;
}

/** Joins the targets, what the source says and the shown run. Chosen functions come first. */
export function joinFunctions(targets: Target[], facts: Map<string, Facts>, run?: RunRecord): ListedFunction[] {
  if (run?.audit || run?.optimizing || run?.report?.optimization) return joinFunctions(targets, facts);
  const reported = new Map((run ? reportedFunctions(run) : []).map((listed) => [listed.id, listed]));
  // A saved run is shown as it was written: today's targets were no part of it.
  const shown = run?.status === 'saved' ? targets.filter((target) => reported.has(idOf(target))) : targets;

  const chosen = shown.map((target): ListedFunction => {
    const id = idOf(target);
    const fromRun = reported.get(id);
    const fromSource = facts.get(id);
    reported.delete(id);
    // The run's verdict adds what only a run can show to the source's, but holds only for the settings that it ran with.
    const runApplies = fromRun?.safety && sameCache(fromRun.report!, target, 'maxsize', 'policy');
    const { root = '', safety } = (runApplies ? fromRun : fromSource) ?? {};
    // While the program runs, "never loaded" and "never called" only mean that the first call is still to come.
    const waiting = isLive(run) && /^never-(loaded|called)$/.test(fromRun?.problem?.kind ?? '');
    return {
      id,
      file: target.file,
      name: target.name,
      target,
      root,
      safety,
      line: fromSource?.line ?? fromRun?.line,
      applied: fromSource?.applied,
      expression: fromSource?.expression ?? fromRun?.expression,
      keyPaths: fromSource?.keyPaths ?? fromRun?.keyPaths,
      offersLruCache: fromSource?.offersLruCache,
      problem: fromSource?.problem ?? run?.problem ?? (waiting ? undefined : fromRun?.problem),
      report: fromRun?.report,
      suggested: false,
      needsRestart: needsRestart(run, id),
    };
  });

  const others = [...reported.values()];
  if (run?.suggest) {
    const promising = others.filter(({ report }) => report?.recommendation?.worthwhile);
    return [...chosen, ...promising.map((listed) => ({ ...listed, suggested: true }))];
  }
  return run?.status === 'saved' ? [...chosen, ...others] : chosen;
}
