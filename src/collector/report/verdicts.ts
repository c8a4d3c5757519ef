import { findingsAgainst } from '../../advice/choose-cache';
import type { FunctionReport, Recommendation } from '../../protocol/report';
import { CONDITION_KINDS, FILES_UNCHANGED, mapSafetyFiles, type Condition, type Safety } from '../../protocol/safety';
import { sameCache, type Target } from '../../protocol/settings';
import type { FunctionProfile } from '../record/function-profile';
import type { RunProfile } from '../record/run-profile';
import { withFindings } from './findings';
import type { Paths } from './paths';
import { findingsAgainstAdvice } from './ranking';
import type { SourceAnswers } from './source-answers';
import type { Verifications } from './verifications';

/** Only a run shows that code which could not be followed reads files. */
function assumingFiles(safety: Safety): Safety {
  const { conditions = [] } = safety;
  if (conditions.some(({ kind }) => kind === 'files-unchanged')) return safety;
  const files: Condition = { kind: 'files-unchanged', message: `Assumes that ${FILES_UNCHANGED}.` };
  const rank = ({ kind }: Condition): number => CONDITION_KINDS.indexOf(kind);
  return { ...safety, conditions: [...conditions, files].sort((a, b) => rank(a) - rank(b)) };
}

/** Joins what the source says about a cache with what the run has shown. Each is `undefined` until one has spoken. */
export class Verdicts {
  constructor(
    private readonly run: RunProfile,
    private readonly sources: SourceAnswers,
    private readonly verifications: Verifications,
    private readonly paths: Paths,
  ) {}

  /** For the settings that the user chose. */
  ofChosen(target: Target, profile: FunctionProfile | undefined): Pick<FunctionReport, 'safety' | 'notVerified'> {
    const fromSource = this.sources.safetyOf(target, target);
    if (!profile) return { safety: this.relative(fromSource) };
    const findings = findingsAgainst(profile.findings, target);
    const hasReadFiles = profile.threads.some(({ verification }) => verification?.hasReadFiles);
    const known = fromSource && hasReadFiles ? assumingFiles(fromSource) : fromSource;
    const safety = this.relative(withFindings(known, findings, profile.info, this.verifications.marks));
    const outcome = findings.length === 0 ? this.verifications.outcome(target, profile, this.run) : undefined;
    if (!safety || !outcome) return { safety };
    const verified = outcome === 'verified';
    return { safety: { ...safety, verified }, notVerified: verified ? undefined : outcome };
  }

  /** For the advised cache. With a `target`, only if that is worth having and is not the one in use. */
  ofAdvised(profile: FunctionProfile, advice: Recommendation, target?: Target): Safety | undefined {
    const { key, keyBy, per, result } = advice;
    const cache = { ...target, key, keyBy, per, result };
    if (target && (!advice.worthwhile || sameCache(cache, target))) return undefined;
    const findings = target?.keyBy ? findingsAgainst(profile.findings, cache) : findingsAgainstAdvice(profile, advice);
    const fromSource = this.sources.safetyOf(profile.info, cache);
    return this.relative(fromSource && withFindings(fromSource, findings, profile.info, this.verifications.marks));
  }

  private relative(safety: Safety | undefined): Safety | undefined {
    return safety && mapSafetyFiles(safety, (file) => this.paths.relative(file));
  }
}
