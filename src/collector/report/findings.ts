import type { Finding } from '../../protocol/messages';
import type { Place, Safety, SafetyReason } from '../../protocol/safety';

const MESSAGES: Record<Finding['kind'], (label: string) => string> = {
  'different-result': () => 'In this run, the same key gave a different result.',
  'argument-changed': (label) => `In this run, the function changed its argument \`${label}\`.`,
  'result-changed': (otherCause) =>
    `In this run, a caller changed a result, ${otherCause || 'which a cache would hand out again'}.`,
  'results-met': (where) => `In this run, two results of one key met in ${where}, where a cache would make them one.`,
  'unsteady-value': (source) => `In this run, ${source} gave different values for one key.`,
  'stale-argument': (label) => `In this run, \`${label}\` changed between two calls with the same key.`,
  'effect-reached': (label) =>
    `In this run, a repeated call ${label ? `used \`${label}\`` : 'reached this effect'}, which a cache would skip.`,
  'not-copyable': (label) => `In this run, a result could not be copied, so it was not cached. ${label}`,
  'awaits-itself': () => 'In this run, a call waited for a call with its own key. Sharing that promise would deadlock.',
};

const READS_FILES = 'It looks at files, so only a cache with a lifetime can be verified.';

export function describeFinding({ kind, label }: Finding): string {
  return MESSAGES[kind](label);
}

/** Whether a run has shown something against it, which no reading of the source could. */
export function hasFindings({ reasons }: Safety): boolean {
  return reasons.some(({ kind }) => Object.hasOwn(MESSAGES, kind));
}

/** What the run has shown comes first, and overrules the source's verdict. */
export function withFindings(
  fromSource: Safety | undefined,
  findings: Finding[],
  fn: { file: string; line: number },
  marks: Place[],
): Safety | undefined {
  if (findings.length === 0) return fromSource;
  // A wrong result says more than the effect that led to it.
  const isEffect = ({ kind }: Finding): number => Number(kind === 'effect-reached');
  const ordered = [...findings].sort((a, b) => isEffect(a) - isEffect(b));
  const seen = ordered.map((finding): SafetyReason => {
    const { file, line } = marks[finding.mark ?? -1] ?? fn;
    return { kind: finding.kind, message: describeFinding(finding), file, line, counterexample: finding.example };
  });
  if (findings.some(({ readsFile }) => readsFile))
    seen.push({ kind: 'io', message: READS_FILES, file: fn.file, line: fn.line });
  return { verdict: 'unsafe', reasons: [...seen, ...(fromSource?.reasons ?? [])], conditions: fromSource?.conditions };
}
