import { hasFindings } from '../collector/report/findings';
import { objectionSince } from '../present/recheck';
import { safetyLevel } from '../present/safety';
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
  /** The cache that is there is not of the chosen kind. */
  hasOtherCode?: boolean;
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
  startedOver?: boolean;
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
  if (!run || !isLive(run) || run.optimizing) return false;
  // An audit watches caches, and no functions.
  if (run.audit) return true;
  return run.collector ? run.missed.has(id) : !run.problem && !run.terminalTooOld && !run.serverOutside;
}

/** The source has the last word on a verdict. A run adds what it saw go wrong, and what it checked that still stands. */
export function presentVerdict(fromRun: Safety | undefined, now: Safety): Safety {
  if (!fromRun) return now;
  const isStillVerified = fromRun.verified && safetyLevel(now) !== 'safe' && !objectionSince(fromRun, now);
  return hasFindings(fromRun) || isStillVerified ? fromRun : now;
}

const FAILED_EARLY: Problem = {
  kind: 'never-loaded',
  message: 'The program failed before it loaded this function. Its output says why.',
};

/** What the run has to say on why a function has no figures, where that still holds. */
function problemInRun(
  run: RunRecord,
  problem: Problem | undefined,
  fromSource: Facts | undefined,
): Problem | undefined {
  // While the program runs, these only mean that the first call is still to come.
  if (isLive(run) && (problem?.kind === 'never-loaded' || problem?.kind === 'never-called')) return undefined;
  if (problem?.kind === 'unparsable' && fromSource) return undefined;
  return problem?.kind === 'never-loaded' && (run.exit ?? run.report?.exit) ? FAILED_EARLY : problem;
}

function chosenFunction(
  target: Target,
  fromSource: Facts | undefined,
  fromRun: ListedFunction | undefined,
  run: RunRecord | undefined,
): ListedFunction {
  const id = idOf(target);
  // The run's verdict holds only for the settings that it ran with.
  const ofRun = fromRun && sameCache(fromRun.report!, target, 'maxsize', 'policy') ? fromRun.safety : undefined;
  const safety = fromSource?.safety ? presentVerdict(ofRun, fromSource.safety) : ofRun;
  return {
    ...{ id, file: target.file, name: target.name, target, safety },
    root: (safety === ofRun ? fromRun : fromSource)?.root ?? '',
    line: fromSource?.line ?? fromRun?.line,
    applied: fromSource?.applied,
    hasOtherCode: fromSource?.hasOtherCode,
    expression: fromSource?.expression ?? fromRun?.expression,
    keyPaths: fromSource?.keyPaths ?? fromRun?.keyPaths,
    offersLruCache: fromSource?.offersLruCache,
    problem: fromSource?.problem ?? run?.problem ?? (run && problemInRun(run, fromRun?.problem, fromSource)),
    report: fromRun?.report,
    suggested: false,
    needsRestart: needsRestart(run, id),
    startedOver: run?.startedOver.has(id),
  };
}

/** Joins the targets, what the source says and the shown run. Chosen functions come first. */
export function joinFunctions(targets: Target[], facts: Map<string, Facts>, run?: RunRecord): ListedFunction[] {
  const hasFunctions = run && !run.audit && !run.optimizing && !run.report?.optimization;
  const reported = new Map((hasFunctions ? reportedFunctions(run) : []).map((listed) => [listed.id, listed]));
  // A saved run is shown as it was written: today's targets and their settings were no part of it.
  const isSaved = hasFunctions && run.status === 'saved';

  const chosen = (isSaved ? [] : targets).map((target) => {
    const known = (run?.names.of(target) ?? []).flatMap((name) => reported.get(idOf(name)) ?? []);
    for (const { id } of known) reported.delete(id);
    const fromRun = known.findLast(({ report }) => report?.calls) ?? known[0];
    return chosenFunction(target, facts.get(idOf(target)), fromRun, run);
  });

  const others = [...reported.values()];
  if (run?.suggest) {
    const promising = others.filter(({ report }) => report?.recommendation?.worthwhile);
    return [...chosen, ...promising.map((listed) => ({ ...listed, suggested: true }))];
  }
  return isSaved ? others : chosen;
}
