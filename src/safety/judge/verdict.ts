// Turns findings into a verdict, with its reasons and its conditions.
import { CONDITION_KINDS, type Condition, type Place, type Safety, type SafetyReason } from '../../protocol/safety';
import { encloses } from '../../source/nodes';
import { describeFinding, type ConditionKind, type Finding } from '../model/findings';
import { canBeAvoided, routeTo, type Site } from '../model/trace';
import { isAvoidable, isInCatch } from '../syntax/guards';
import { assumptionsOf } from './assumptions';
import type { MutableArgument } from './keys';
import { effectPlaces, statePlaces, unfollowedPlaces } from './places';

const MAX_REASONS = 10;
// A parser's result is made in many places, and they all have one remedy.
const MAX_RESULT_REASONS = 3;

/** Whether the workspace's own code decides to read the clock or randomness, and may use what it gets. */
function mayShapeResult(site: Site): boolean {
  const { trace } = site.frame;
  const route = routeTo(site);
  const isLogged = ({ node, frame }: Site): boolean =>
    trace.findings.some((log) => log.kind === 'logging' && log.site.frame === frame && encloses(log.site.node, node));
  const isDependencysChoice = ({ node, frame }: Site): boolean =>
    frame.module.library !== trace.module.library && isAvoidable(node, frame.closure!.code.node);
  return !route.some(isLogged) && !route.some(isDependencysChoice);
}

/** What would have to hold for a finding to do no harm. Nothing if it does harm in any case. */
export function conditionFor(finding: Finding): ConditionKind | undefined {
  const { kind, certain, condition, site } = finding;
  if (condition !== undefined) return condition === 'none' ? undefined : condition;
  if (kind === 'unresolved') return 'unfollowed';
  if (kind === 'reactive' || kind === 'hook' || kind === 'context') return undefined;
  if (['changed-state', 'replaced', 'environment', 'page'].includes(kind)) return 'state-unchanged';
  if (finding.beforeThrow || finding.isFill) return 'path-not-taken';
  if ((kind === 'clock' || kind === 'randomness') && mayShapeResult(site)) return undefined;
  if (!certain && kind === 'regexp') return 'state-unchanged';
  // Where code is not followed, a run compares all of the arguments before and after each call.
  if (!certain && (kind === 'writes-argument' || kind === 'effect' || kind === 'iterator')) return 'unfollowed';
  return kind !== 'new-target' && canBeAvoided(site) ? 'path-not-taken' : undefined;
}

function isErrorLog({ kind, site, isWarning }: Finding): boolean {
  if (kind !== 'logging' || !canBeAvoided(site)) return false;
  return Boolean(isWarning) || routeTo(site).some(({ node, frame }) => isInCatch(node, frame.closure!.code.node));
}

function placesFor(kind: ConditionKind, findings: Finding[]): Place[] | undefined {
  if (kind === 'path-not-taken') return effectPlaces(findings);
  if (kind === 'state-unchanged') return statePlaces(findings);
  return kind === 'unfollowed' ? unfollowedPlaces(findings) : undefined;
}

/** Doubts are left out where something is certain, since they could not change the verdict. */
function reasonsOf(findings: Finding[]): SafetyReason[] {
  const certain = findings.filter((finding) => finding.certain);
  // Of a call that is not followed, it goes without saying that its result is not known.
  const unfollowed = new Set(findings.filter(({ kind }) => kind === 'unresolved').map(({ site }) => site.node));
  const doubts = findings.filter(({ kind, site }) => kind !== 'mutable-result' || !unfollowed.has(site.node));
  const byLine = new Map<string, Finding>();
  for (const finding of certain.length > 0 ? certain : doubts) {
    const place = `${finding.kind} ${finding.site.node.loc!.start.line} ${finding.site.frame.module.file}`;
    if (!byLine.has(place)) byLine.set(place, finding);
  }
  // Each kind gets a place before any gets a second.
  const surplus = [...byLine.values()].filter(({ kind }) => kind === 'mutable-result').slice(MAX_RESULT_REASONS);
  const all = [...byLine.values()].filter((finding) => !surplus.includes(finding));
  const firsts = all.filter((finding) => all.find(({ kind }) => kind === finding.kind) === finding);
  return [...new Set([...firsts, ...all])].slice(0, MAX_REASONS).map(describeFinding);
}

/** `mutableArguments` names those that a caller could change under the cache's key. */
export function verdictOf(found: Finding[], mutableArguments: MutableArgument[]): Safety {
  const all = found.map((finding) => (isErrorLog(finding) ? { ...finding, certain: false } : finding));
  const findings = all.filter(({ isOnlyCondition }) => !isOnlyCondition);
  const kinds = all.map(conditionFor);
  const conditions = CONDITION_KINDS.flatMap((kind): Condition[] => {
    const own = all.filter((_, index) => kinds[index] === kind);
    const message = assumptionsOf(kind, own, kind === 'argument-unchanged' ? mutableArguments : []);
    const places = placesFor(kind, own);
    const paths = own.flatMap(({ leftOut }) => leftOut?.path ?? []);
    return message ? [{ kind, message, ...(places && { places }), ...(paths.length > 0 && { paths }) }] : [];
  });
  const isVerifiable = kinds.every(Boolean) && !findings.some(({ isUnverifiable }) => isUnverifiable);
  return {
    verdict: findings.some(({ certain }) => certain) ? 'unsafe' : findings.length > 0 ? 'unknown' : 'safe',
    reasons: reasonsOf(findings),
    ...(conditions.length > 0 && { conditions }),
    ...(findings.length > 0 && isVerifiable && { conditional: true }),
  };
}
