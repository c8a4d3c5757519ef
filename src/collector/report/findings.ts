import type { Safety, SafetyReason } from '../../protocol/safety';
import type { Paths } from './paths';
import type { Finding, Profile } from '../record/profile';

const MESSAGES: Record<Finding['finding'], (label: string) => string> = {
  'different-result': () => 'In this run, the same key gave a different result.',
  'argument-changed': (label) => `In this run, the function changed its argument \`${label}\`.`,
  'result-changed': () => 'In this run, a caller changed a result, which a cache would hand out again.',
  'stale-argument': (label) => `In this run, \`${label}\` changed between two calls with the same key.`,
};

/** What the run has shown comes first, and overrules the source's verdict. */
export function combineSafety(
  fromSource: Safety | undefined,
  profile: Profile | undefined,
  paths: Paths,
): Safety | undefined {
  const seen = [...(profile?.findings.values() ?? [])].map(({ finding, label, example }): SafetyReason => {
    const { file, line } = profile!.info;
    return { kind: finding, message: MESSAGES[finding](label), file, line, counterexample: example };
  });
  if (!fromSource && seen.length === 0) return undefined;
  const reasons = [...seen, ...(fromSource?.reasons ?? [])];
  return {
    verdict: seen.length > 0 ? 'unsafe' : fromSource!.verdict,
    reasons: reasons.map((reason) => ({ ...reason, file: paths.relative(reason.file) })),
  };
}
