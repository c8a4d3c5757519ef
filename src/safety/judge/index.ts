// Judges a function or an expression with the settings of its cache.
import type { Safety, SourceFacts } from '../../protocol/safety';
import type { CacheSettings } from '../../protocol/settings';
import { checkTrace } from '../evaluate/entry';
import type { Finding } from '../model/findings';
import { Frame } from '../model/scope';
import type { Trace } from '../model/trace';
import type { ChangeFinder } from './changes';
import { Fills } from './fills';
import { changedInputs } from './inputs';
import { keyReadsOf } from './key-paths';
import { KeyJudge, type MutableArgument } from './keys';
import { lastMatchFindings } from './last-match';
import { ResultJudge } from './results';
import type { SearchSteps } from './search-steps';
import { StandInFinder, doubtInStandIn } from './stand-ins';
import type { Subject } from './subject';
import { conditionFor, verdictOf } from './verdict';
import { lastingWrites, writeFinding } from './writes';

const MAX_KEY_PATHS = 12;
// A stand-in can use members for which there are further ones.
const MAX_STAND_IN_ROUNDS = 3;

/** With a lifetime, the user has said how stale the answer to a lookup may be. */
function withLifetime(finding: Finding): Finding {
  if (!finding.isLookup) return finding;
  return { ...finding, kind: 'expiring-lookup', certain: false, condition: 'state-unchanged', isUnverifiable: true };
}

export class Judge {
  private readonly first: Trace;
  private second?: Trace;

  constructor(
    private readonly subject: Subject,
    private readonly changes: ChangeFinder,
    private readonly steps: SearchSteps,
  ) {
    const finder = new StandInFinder(subject.module);
    const assumed = { standIns: new Map(), distrustsState: false };
    this.first = checkTrace(subject.closure, subject.callAt, assumed);
    for (let round = 0; round < MAX_STAND_IN_ROUNDS && finder.extend(assumed.standIns, this.first); round++) {
      this.first = checkTrace(subject.closure, subject.callAt, assumed);
    }
  }

  verdict(settings: Partial<CacheSettings>): Safety {
    const { closure, callAt } = this.subject;
    let check = this.first;
    let judged = this.findingsIn(check, settings);
    // A branch that looked dead may run once the state has changed, and a run must know of its effects.
    if (check.notes.skippedBranch && judged.findings.some(({ kind }) => kind === 'changed-state')) {
      check = this.second ??= checkTrace(closure, callAt, { standIns: check.standIns, distrustsState: true });
      const known = new Set(judged.findings.map(({ site }) => site.node));
      judged = this.findingsIn(check, settings);
      judged.findings = judged.findings.map((each) => (known.has(each.site.node) ? each : { ...each, certain: false }));
    }
    return verdictOf(judged.findings, judged.mutableArguments);
  }

  facts(): SourceFacts {
    const { subject, first } = this;
    const { paths, unnamed } = keyReadsOf(subject, first);
    const isKnown = !unnamed && paths.size <= MAX_KEY_PATHS && !subject.module.facts.evaluatesText;
    return { ...(isKnown && { keyPaths: [...paths.keys()] }), result: new ResultJudge(subject, first).bestHandling };
  }

  private findingsIn(
    check: Trace,
    settings: Partial<CacheSettings>,
  ): { findings: Finding[]; mutableArguments: MutableArgument[] } {
    const { subject } = this;
    const writes = lastingWrites(check);
    const fills = new Fills(check, writes);
    const key = new KeyJudge(subject, check, settings);
    const effects = [
      ...check.findings.map((finding) => (settings.ttlMs ? withLifetime(finding) : finding)),
      ...lastMatchFindings(check),
      ...writes.filter(({ target }) => !fills.isConstant(target)).map((write) => writeFinding(write, check)),
    ].map((finding) => fills.soften(finding));
    const mutableArguments = key.mutableArguments();
    const results = new ResultJudge(subject, check).findings(settings);
    const own = [...effects, ...key.findings(), ...changedInputs(subject, check, mutableArguments), ...results];
    const certain = own.map(doubtInStandIn).filter((finding) => finding.certain);
    const { traces } = subject.module.project;
    if (own.length > 0) traces.limit(certain.length > 0 ? this.steps.unsafe : this.steps.doubted);
    if (own.some((finding) => finding.certain && !conditionFor(finding))) traces.limit(this.steps.hopeless);
    const isSettled = certain.some(({ condition }) => condition !== 'result-unchanged');
    const findings = [...own, ...this.changes.findings({ subject, check, fills, key }, isSettled)];
    if (check.cutShortAt !== undefined && !findings.some(({ kind }) => kind === 'unresolved')) {
      const site = { node: subject.source.path.node, frame: new Frame(check, subject.module) };
      findings.push({ kind: 'unresolved', certain: false, site, detail: 'leads to more code than the check follows' });
    }
    return { findings: findings.map(doubtInStandIn), mutableArguments };
  }
}
