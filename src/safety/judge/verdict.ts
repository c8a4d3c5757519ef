// Turns findings into a verdict, with its reasons and its conditions.
import type { Condition, Place, Safety, SafetyReason } from '../../protocol/safety';
import { describeFinding, quote, type ConditionKind, type Finding } from '../model/findings';
import { canBeAvoided, routeTo } from '../model/trace';
import { isInCatch } from '../syntax/guards';
import type { MutableArgument } from './keys';
import { effectPlaces, unfollowedPlaces } from './places';

const MAX_REASONS = 10;
const MAX_QUOTES = 3;
// A parser's result is made in many places, and they all have one remedy.
const MAX_RESULT_REASONS = 3;

const CONDITIONS: Record<ConditionKind, (code: string) => string> = {
  'argument-unchanged': (code) => `Nobody changes ${code} between calls.`,
  'result-unchanged': (code) => `No caller changes the result of ${code}, or relies on which object it is.`,
  'state-unchanged': (code) => `What it reads through ${code} does not change while entries live.`,
  'path-not-taken': (code) => `No repeated call reaches ${code}.`,
  unfollowed: (code) => `What could not be followed has no effect and gives the same result each time: ${code}.`,
};

/** What would have to hold for a finding to do no harm. Nothing if it does harm in any case. */
export function conditionFor(finding: Finding): ConditionKind | undefined {
  const { kind, certain, condition, site } = finding;
  if (condition !== undefined) return condition ?? undefined;
  if (kind === 'unresolved') return 'unfollowed';
  if (kind === 'reactive' || kind === 'hook') return undefined;
  if (kind === 'changed-state' || kind === 'environment' || kind === 'page') return 'state-unchanged';
  if (finding.beforeThrow || finding.isFill) return 'path-not-taken';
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
  return kind === 'unfollowed' ? unfollowedPlaces(findings) : undefined;
}

function quoteArgument({ name, givenTo }: MutableArgument): string {
  return givenTo ? `the \`${name}\` given to \`${givenTo}\`` : `\`${name}\``;
}

function conditionAbout(kind: ConditionKind, quoted: string[]): Condition {
  const all = [...new Set(quoted)];
  const shown = all.length > MAX_QUOTES ? [...all.slice(0, MAX_QUOTES), `${all.length - MAX_QUOTES} more`] : all;
  const list = shown.length > 1 ? `${shown.slice(0, -1).join(', ')} or ${shown.at(-1)}` : shown[0];
  return { kind, message: CONDITIONS[kind](list) };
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
  const findings = found.map((finding) => (isErrorLog(finding) ? { ...finding, certain: false } : finding));
  const kinds = findings.map(conditionFor);
  const conditions = (Object.keys(CONDITIONS) as ConditionKind[]).flatMap((kind): Condition[] => {
    const own = findings.filter((_, index) => kinds[index] === kind);
    const names = kind === 'argument-unchanged' ? mutableArguments.map(quoteArgument) : [];
    const quoted = [...names, ...own.map(({ site }) => quote(site))];
    if (quoted.length === 0) return [];
    const places = placesFor(kind, own);
    return [{ ...conditionAbout(kind, quoted), ...(places && { places }) }];
  });
  const isVerifiable = kinds.every(Boolean) && !findings.some(({ isUnverifiable }) => isUnverifiable);
  return {
    verdict: findings.some(({ certain }) => certain) ? 'unsafe' : findings.length > 0 ? 'unknown' : 'safe',
    reasons: reasonsOf(findings),
    ...(conditions.length > 0 && { conditions }),
    ...(findings.length > 0 && isVerifiable && { conditional: true }),
  };
}
